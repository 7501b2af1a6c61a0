//! Where everything lies, as rounded rectangles that each format draws in its own way.
//!
//! Lengths are eighths of the distance between dots, which on a common 16x2 module is 0.6 mm.

use lcdkit_hd44780::Position;

use super::Theme;
use super::palette::Paint;
use crate::Dots;

/// From one dot to the next.
pub(super) const PITCH: u32 = 8;
/// The side of a dot.
const DOT: u32 = 7;

const CELL_WIDTH: u32 = Dots::CELL_WIDTH as u32 * PITCH;
const CELL_HEIGHT: u32 = 8 * PITCH;
const CELL_GAP: u32 = PITCH;
const HEADER_PINS: u32 = 16;
/// 2.54 mm, near enough to fall on whole pixels.
const PIN_PITCH: u32 = 4 * PITCH;

/// The width of each border around the cells, across and down.
struct Margins {
    glass: (u32, u32),
    bezel: (u32, u32),
    board: (u32, u32),
}

const MODULE: Margins = Margins { glass: (40, 32), bezel: (40, 48), board: (64, 64) };
const PLAIN: Margins = Margins { glass: (28, 28), bezel: (4, 4), board: (0, 0) };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rect {
    pub(super) x: u32,
    pub(super) y: u32,
    pub(super) width: u32,
    pub(super) height: u32,
}

impl Rect {
    pub(super) const fn right(self) -> u32 {
        self.x + self.width
    }

    pub(super) const fn bottom(self) -> u32 {
        self.y + self.height
    }

    pub(super) const fn moved(self, right: u32, down: u32) -> Self {
        Self { x: self.x + right, y: self.y + down, ..self }
    }

    pub(super) fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        let (right, bottom) = (self.right().max(other.right()), self.bottom().max(other.bottom()));
        Self { x, y, width: right - x, height: bottom - y }
    }

    const fn inset(self, (x, y): (u32, u32)) -> Self {
        Self { x: self.x + x, y: self.y + y, width: self.width - 2 * x, height: self.height - 2 * y }
    }

    pub(super) const fn painted(self, radius: u32, paint: Paint) -> Shape {
        Shape { rect: self, radius, paint }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) rect: Rect,
    pub(super) radius: u32,
    pub(super) paint: Paint,
}

impl Shape {
    const fn disc((x, y): (u32, u32), radius: u32, paint: Paint) -> Self {
        Rect { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius }.painted(radius, paint)
    }
}

/// The parts of a module. Its outer size depends on the geometry and theme alone, not on the font.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    plain: bool,
    board: Rect,
    bezel: Rect,
    glass: Rect,
    first_cell: Rect,
}

impl Layout {
    pub(super) fn new(dots: &Dots, theme: Theme) -> Self {
        let plain = theme == Theme::Print;
        let margins = if plain { PLAIN } else { MODULE };
        let across = |cells: u8, size: u32| u32::from(cells) * (size + CELL_GAP) - CELL_GAP;
        let width = across(dots.size().columns(), CELL_WIDTH)
            + 2 * (margins.glass.0 + margins.bezel.0 + margins.board.0);
        let height = across(dots.size().rows(), CELL_HEIGHT)
            + 2 * (margins.glass.1 + margins.bezel.1 + margins.board.1);
        let board = Rect { x: 0, y: 0, width, height };
        let bezel = board.inset(margins.board);
        let glass = bezel.inset(margins.bezel);
        let cells = glass.inset(margins.glass);
        // The 5x10 font's three extra rows go into the glass's margins: one above, two below.
        let height = dots.cell_height() as u32 * PITCH;
        let y = if height > CELL_HEIGHT { cells.y - PITCH } else { cells.y };
        Self { plain, board, bezel, glass, first_cell: Rect { x: cells.x, y, width: CELL_WIDTH, height } }
    }

    /// The whole picture.
    pub(super) const fn area(&self) -> Rect {
        self.board
    }

    /// A cell's dots, with room for their shadows.
    pub(super) fn cell(&self, Position { column, row }: Position) -> Rect {
        let Rect { width, height, .. } = self.first_cell;
        let cell = Rect { width: width + CELL_GAP, height: height + CELL_GAP, ..self.first_cell };
        cell.moved(u32::from(column) * cell.width, u32::from(row) * cell.height)
    }

    /// Every dot of a cell, with its column and row in the cell.
    pub(super) fn dots(&self, position: Position) -> impl Iterator<Item = (usize, usize, Rect)> + use<> {
        let first = Rect { width: DOT, height: DOT, ..self.cell(position) };
        (0..self.first_cell.height / PITCH).flat_map(move |y| {
            (0..CELL_WIDTH / PITCH).map(move |x| (x as usize, y as usize, first.moved(x * PITCH, y * PITCH)))
        })
    }

    /// The dots of a cell that are lit.
    pub(super) fn lit_dots<'a>(
        &self,
        dots: &'a Dots,
        position: Position,
    ) -> impl Iterator<Item = Rect> + use<'a> {
        self.dots(position).filter(move |&(x, y, _)| dots.is_lit(position, x, y)).map(|(.., dot)| dot)
    }

    /// Each lit dot is drawn in these paints in turn, this far right and down. Paper has no shadows.
    pub(super) const fn dot_layers(&self) -> &'static [(Paint, u32)] {
        if self.plain { &[(Paint::LitDot, 0)] } else { &[(Paint::Shadow, 2), (Paint::LitDot, 0)] }
    }

    /// Everything but the dots, from the back to the front.
    pub(super) fn body(&self) -> Vec<Shape> {
        if self.plain {
            return vec![self.bezel.painted(16, Paint::Bezel), self.glass.painted(12, Paint::GLASS)];
        }
        let mut shapes = Vec::new();
        self.add_board(&mut shapes);
        self.add_bezel(&mut shapes);
        self.add_glass(&mut shapes);
        shapes
    }

    fn add_board(&self, shapes: &mut Vec<Shape>) {
        shapes.push(self.board.painted(16, Paint::BoardEdge));
        shapes.push(self.board.inset((2, 2)).painted(14, Paint::Board));
        let holes = self.board.inset((32, 32));
        for centre in [holes.x, holes.right()].into_iter().flat_map(|x| [(x, holes.y), (x, holes.bottom())]) {
            shapes.extend([Shape::disc(centre, 23, Paint::Copper), Shape::disc(centre, 15, Paint::Hole)]);
        }
        // The narrowest boards have the header in the middle, where it just fits between the holes.
        let first_pin = 104.min((self.board.width - (HEADER_PINS - 1) * PIN_PITCH) / 2);
        for pin in 0..HEADER_PINS {
            let x = first_pin + pin * PIN_PITCH;
            let pad = Rect { x: x - 11, y: 12, width: 22, height: 36 };
            // Pin 1 has the square pad.
            shapes.push(pad.painted(if pin == 0 { 2 } else { 11 }, Paint::Copper));
            shapes.push(Shape::disc((x, 30), 6, Paint::Hole));
        }
    }

    fn add_bezel(&self, shapes: &mut Vec<Shape>) {
        shapes.push(self.bezel.moved(3, 5).painted(12, Paint::BoardEdge));
        shapes.push(self.bezel.painted(10, Paint::BezelEdge));
        shapes.push(self.bezel.inset((2, 2)).moved(1, 1).painted(9, Paint::Bezel));
        // The ribs that are pressed into the metal to stiffen it.
        for y in [self.bezel.y + 18, self.bezel.bottom() - 28] {
            let rib = Rect { y, height: 9, ..self.glass.inset((16, 0)) };
            shapes.extend([rib.moved(0, 2).painted(4, Paint::BezelEdge), rib.painted(4, Paint::Groove)]);
        }
    }

    /// Bands that brighten from the edge inward, where the bezel shades the glass.
    fn add_glass(&self, shapes: &mut Vec<Shape>) {
        shapes.push(self.glass.moved(1, 2).painted(12, Paint::BezelEdge));
        for band in 0..=Paint::SHADED_BANDS {
            let depth = u32::from(band);
            let rect = self.glass.inset((2 * depth, depth));
            let rect = Rect { height: rect.height - depth, ..rect.moved(0, depth) };
            shapes.push(rect.painted(12, Paint::Glass { shade: Paint::SHADED_BANDS - band }));
        }
    }
}
