//! The display, drawn in a terminal's cells.

use std::env;

use lcdkit_hd44780::Position;
use lcdkit_sim::{BlinkPhase, Dots, picture::Theme};
use ratatui::{
    buffer::Buffer,
    layout::{Margin, Rect, Size},
    style::{Color, Modifier, Style},
    symbols::{braille::BRAILLE, pixel::QUADRANTS},
    widgets::{Block, BorderType, Widget},
};

use crate::screen::Screen;

const BEZEL: [u8; 3] = [0x26, 0x26, 0x26];
/// From the outside of the bezel to the first dot.
const MARGIN: Margin = Margin::new(2, 1);

/// How many dots share one of the terminal's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Density {
    /// One across and two down, which makes them square.
    Halves,
    /// Two by two.
    Quadrants,
    /// Two by four.
    Braille,
    /// A whole character.
    Text,
}

impl Density {
    pub(super) const LARGEST_FIRST: [Self; 4] = [Self::Halves, Self::Quadrants, Self::Braille, Self::Text];

    fn dots(self) -> (usize, usize) {
        match self {
            Self::Halves => (1, 2),
            Self::Quadrants => (2, 2),
            Self::Braille => (2, 4),
            Self::Text => (usize::MAX, usize::MAX),
        }
    }

    /// The space between characters. At two dots across, the sixth dot is the gap.
    fn gap(self) -> Size {
        Size::new((self == Self::Halves).into(), (self != Self::Text).into())
    }

    /// The sign for some dots, given in reading order from bit 0.
    fn sign(self, dots: usize) -> char {
        match self {
            _ if dots == 0 => ' ',
            Self::Halves => [' ', '▀', '▄', '█'][dots],
            Self::Quadrants => QUADRANTS[dots],
            Self::Braille | Self::Text => BRAILLE[dots],
        }
    }
}

/// The colours that a terminal has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Palette {
    None,
    Indexed,
    Full,
}

impl Palette {
    pub(super) fn detect() -> Self {
        if env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            Self::None
        } else if cfg!(windows) || matches!(env::var("COLORTERM").as_deref(), Ok("truecolor" | "24bit")) {
            Self::Full
        } else {
            Self::Indexed
        }
    }

    fn color(self, [red, green, blue]: [u8; 3]) -> Color {
        // The steps of xterm's colour cube are 0, 95, 135, 175, 215 and 255; its greys go from 8 in tens.
        let step = |level: u8| if level < 115 { u8::from(level >= 48) } else { (level - 35) / 40 };
        let (darkest, lightest) = (red.min(green).min(blue), red.max(green).max(blue));
        match self {
            Self::None => Color::Reset,
            Self::Indexed if lightest < 64 => Color::Indexed(232 + darkest / 10),
            Self::Indexed => Color::Indexed(16 + 36 * step(red) + 6 * step(green) + step(blue)),
            Self::Full => Color::Rgb(red, green, blue),
        }
    }
}

pub(super) struct Lcd<'a> {
    screen: &'a Screen,
    dots: Dots,
    blink: BlinkPhase,
    theme: Theme,
    palette: Palette,
    pub(super) density: Density,
}

impl<'a> Lcd<'a> {
    pub(super) fn new(screen: &'a Screen, blink: BlinkPhase, theme: Theme, palette: Palette) -> Self {
        Self { screen, dots: screen.glass.dots(blink), blink, theme, palette, density: Density::Text }
    }

    /// The room that it takes at a density, with its bezel.
    pub(super) fn size(&self, density: Density) -> Size {
        let (size, cell, gap) = (self.dots.size(), self.cell_size(density), density.gap());
        Size::new(
            u16::from(size.columns()) * (cell.width + gap.width) - gap.width + 2 * MARGIN.horizontal,
            u16::from(size.rows()) * (cell.height + gap.height) - gap.height + 2 * MARGIN.vertical,
        )
    }

    fn cell_size(&self, density: Density) -> Size {
        let (across, down) = density.dots();
        Size::new(Dots::CELL_WIDTH.div_ceil(across) as u16, self.dots.cell_height().div_ceil(down) as u16)
    }

    fn draw_bezel(&self, area: Rect, glass: Color, buffer: &mut Buffer) {
        if self.palette == Palette::None {
            return Block::bordered().border_type(BorderType::Rounded).render(area, buffer);
        }
        let edge = Style::new().fg(glass).bg(self.palette.color(BEZEL));
        Block::bordered().border_type(BorderType::QuadrantInside).border_style(edge).render(area, buffer);
        buffer.set_style(area.inner(Margin::new(1, 1)), Style::new().bg(glass));
    }

    /// The sign at `x` and `y` among those that make up a character.
    fn piece(&self, position: Position, x: usize, y: usize) -> char {
        let (across, down) = self.density.dots();
        let is_lit =
            |bit: &usize| self.dots.is_lit(position, x * across + bit % across, y * down + bit / across);
        self.density.sign((0..across * down).filter(is_lit).map(|bit| 1 << bit).sum())
    }

    fn text_cursor(&self, position: Position) -> Modifier {
        let control = self.screen.glass.registers().display_control();
        let mut marks = Modifier::empty();
        if control.display && self.screen.glass.cursor() == Some(position) {
            marks.set(Modifier::UNDERLINED, control.underline);
            marks.set(Modifier::REVERSED, control.blink && self.blink == BlinkPhase::Block);
        }
        marks
    }
}

impl Widget for Lcd<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let colors = self.theme.colors(self.screen.backlight);
        let [glass, unlit, lit] =
            [colors.glass, colors.unlit_dot, colors.lit_dot].map(|rgb| self.palette.color(rgb));
        self.draw_bezel(area, glass, buffer);

        // Unlit dots can be shaded where they fill their cells, and where the shade is faint enough.
        let is_shaded = self.density == Density::Halves && self.palette == Palette::Full;
        let ink = Style::new().fg(lit).bg(if is_shaded { unlit } else { glass });
        let (face, cell, gap) = (area.inner(MARGIN), self.cell_size(self.density), self.density.gap());
        for position in self.dots.size().positions() {
            let left = face.x + u16::from(position.column) * (cell.width + gap.width);
            let top = face.y + u16::from(position.row) * (cell.height + gap.height);
            let cells = Rect::new(left, top, cell.width, cell.height);
            for at in cells.positions().filter(|&at| face.contains(at)) {
                let target = buffer[at].set_style(ink);
                if self.density == Density::Text {
                    target
                        .set_symbol(&self.screen.glass.cell_text(position))
                        .set_style(self.text_cursor(position));
                } else {
                    target.set_char(self.piece(position, (at.x - left).into(), (at.y - top).into()));
                }
            }
        }
    }
}
