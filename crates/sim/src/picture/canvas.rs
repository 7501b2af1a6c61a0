//! The layout as pixels, for PNG and GIF.
//!
//! A pixel is an index to a blend of paints, not a colour. So edges are smooth within GIF's 256 colours, and a
//! change of backlight changes only the palette.

use lcdkit_hd44780::Position;

use super::Style;
use super::layout::{Layout, PITCH, Rect, Shape};
use super::palette::{Color, Paint, Palette};
use crate::Dots;

/// The pixel that nothing has been drawn on.
pub(super) const TRANSPARENT: u8 = 0;
/// Samples along a pixel's side. As many as the layout has units to a dot, so that no edge cuts a sample.
const SAMPLES: u32 = PITCH;
/// Degrees of coverage.
const OPAQUE: u32 = 8;

/// A paint that covers some of another pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Blend {
    under: u8,
    paint: Paint,
    coverage: u32,
}

/// A palette in the form that both encoders take.
pub(super) struct Colors {
    pub(super) rgb: Vec<u8>,
    pub(super) alpha: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct Canvas {
    style: Style,
    layout: Layout,
    dots: Dots,
    /// Pixel `n` is `blends[n - 1]`.
    blends: Vec<Blend>,
    pixels: Vec<u8>,
}

impl Canvas {
    pub(super) fn new(dots: Dots, style: Style) -> Self {
        let layout = Layout::new(&dots, style.theme);
        let mut canvas = Self { style, layout, dots, blends: Vec::new(), pixels: Vec::new() };
        let area = canvas.area();
        canvas.pixels = vec![TRANSPARENT; area.width as usize * area.height as usize];
        for shape in canvas.layout.body() {
            canvas.fill(shape);
        }
        for position in canvas.dots.size().positions() {
            canvas.draw_cell(position);
        }
        canvas
    }

    /// Draws the cells that differ, and returns the pixels that may have changed.
    pub(super) fn update(&mut self, dots: &Dots) -> Option<Rect> {
        if dots.cell_height() != self.dots.cell_height() {
            *self = Self::new(dots.clone(), self.style);
            return Some(self.area());
        }
        let before = std::mem::replace(&mut self.dots, dots.clone());
        let changed = dots.size().positions().filter(|&cell| dots.cell(cell) != before.cell(cell));
        changed.map(|position| self.draw_cell(position)).reduce(Rect::union)
    }

    /// The whole picture, in pixels.
    pub(super) fn area(&self) -> Rect {
        self.pixels_under(self.layout.area())
    }

    pub(super) fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    pub(super) fn crop(&self, part: Rect) -> Vec<u8> {
        let rows = self.pixels.chunks(self.area().width as usize).skip(part.y as usize);
        let rows = rows.take(part.height as usize).map(|row| &row[part.x as usize..part.right() as usize]);
        rows.collect::<Vec<_>>().concat()
    }

    pub(super) fn colors(&self, palette: &Palette) -> Colors {
        let mut colors = vec![(Color([0; 3]), 0)];
        for &Blend { under, paint, coverage } in &self.blends {
            let (below, alpha) = colors[usize::from(under)];
            let paint = palette.color(paint);
            let color = if under == TRANSPARENT { paint } else { below.mix(paint, coverage, OPAQUE) };
            colors.push((color, alpha + (255 - alpha) * coverage / OPAQUE));
        }
        Colors {
            rgb: colors.iter().flat_map(|(color, _)| color.0).collect(),
            alpha: colors.iter().map(|&(_, alpha)| alpha as u8).collect(),
        }
    }

    fn draw_cell(&mut self, position: Position) -> Rect {
        let cell = self.layout.cell(position);
        self.fill(cell.painted(0, Paint::GLASS));
        for (.., dot) in self.layout.dots(position) {
            self.fill(dot.painted(0, Paint::UnlitDot));
        }
        let lit: Vec<_> = self.layout.lit_dots(&self.dots, position).collect();
        for &(paint, offset) in self.layout.dot_layers() {
            for dot in &lit {
                self.fill(dot.moved(offset, offset).painted(0, paint));
            }
        }
        self.pixels_under(cell)
    }

    fn fill(&mut self, shape: Shape) {
        let outline = Outline::new(shape, self.style.scale.pixels());
        let (bounds, stride) = (self.pixels_under(shape.rect), self.area().width as usize);
        let solid = self.blend(TRANSPARENT, shape.paint, OPAQUE);
        for y in bounds.y..bounds.bottom() {
            let start = y as usize * stride;
            let spans = outline.spans(y);
            // Every sample of the pixels from `left` to `right` is inside the shape.
            let left = spans.iter().map(|span| span.0.div_ceil(SAMPLES)).fold(bounds.x, u32::max);
            let right = spans.iter().map(|span| span.1 / SAMPLES).fold(bounds.right(), u32::min).max(left);
            self.pixels[start + left as usize..start + right as usize].fill(solid);
            for x in (bounds.x..left).chain(right..bounds.right()) {
                let inside = |&(from, to): &(u32, u32)| {
                    to.min((x + 1) * SAMPLES).saturating_sub(from.max(x * SAMPLES))
                };
                let samples: u32 = spans.iter().map(inside).sum();
                let coverage = (samples * OPAQUE + SAMPLES * SAMPLES / 2) / (SAMPLES * SAMPLES);
                let index = start + x as usize;
                self.pixels[index] = self.blend(self.pixels[index], shape.paint, coverage);
            }
        }
    }

    fn blend(&mut self, under: u8, paint: Paint, coverage: u32) -> u8 {
        if coverage == 0 {
            return under;
        }
        let blend = Blend { under: if coverage == OPAQUE { TRANSPARENT } else { under }, paint, coverage };
        let index = self.blends.iter().rposition(|&known| known == blend).unwrap_or(self.blends.len());
        // A full palette would cost an edge its smoothing. A test shows that no style fills it.
        let Ok(pixel) = u8::try_from(index + 1) else { return under };
        if index == self.blends.len() {
            self.blends.push(blend);
        }
        pixel
    }

    fn pixels_under(&self, rect: Rect) -> Rect {
        let scale = self.style.scale.pixels();
        let (x, y) = (rect.x * scale / SAMPLES, rect.y * scale / SAMPLES);
        let (right, bottom) =
            ((rect.right() * scale).div_ceil(SAMPLES), (rect.bottom() * scale).div_ceil(SAMPLES));
        Rect { x, y, width: right - x, height: bottom - y }
    }
}

/// A shape, measured in samples.
struct Outline {
    rect: Rect,
    radius: u32,
}

impl Outline {
    fn new(Shape { rect, radius, .. }: Shape, scale: u32) -> Self {
        let [x, y, width, height] = [rect.x, rect.y, rect.width, rect.height].map(|length| length * scale);
        Self { rect: Rect { x, y, width, height }, radius: radius * scale }
    }

    /// Where the shape starts and ends on each line of samples in a row of pixels.
    fn spans(&self, row: u32) -> [(u32, u32); SAMPLES as usize] {
        std::array::from_fn(|line| self.span(row * SAMPLES + line as u32))
    }

    fn span(&self, y: u32) -> (u32, u32) {
        let Self { rect, radius } = *self;
        if !(rect.y..rect.bottom()).contains(&y) {
            return (rect.x, rect.x);
        }
        let above_centre = radius.saturating_sub((y - rect.y).min(rect.bottom() - 1 - y));
        let indent = radius - (radius.pow(2) - above_centre.pow(2)).isqrt();
        (rect.x + indent, rect.right() - indent)
    }
}
