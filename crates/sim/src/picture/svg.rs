//! The layout as SVG, in the plain shapes that every viewer and converter draws alike.

use std::fmt::{self, Display, Formatter};

use lcdkit_hd44780::Position;

use super::Picture;
use super::layout::{Layout, PITCH, Rect, Shape};
use super::palette::{Paint, Palette};

const NAMESPACES: &str = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;

pub(super) struct Svg {
    text: String,
    scale: u32,
    cells: Vec<Rect>,
    /// All the dots of the first cell.
    first_cell: Path,
    lit: Path,
    layout: Layout,
    palette: Palette,
}

impl Svg {
    pub(super) fn new(&Picture { glass, backlight, style, blink }: &Picture<'_>) -> Self {
        let dots = glass.dots(blink);
        let layout = Layout::new(&dots, style.theme);
        let positions = || dots.size().positions();
        Self {
            text: glass.rows().join("\n"),
            scale: style.scale.pixels(),
            cells: positions().map(|position| layout.cell(position)).collect(),
            first_cell: Path::new("cell", layout.dots(Position::HOME).map(|(.., dot)| dot)),
            lit: Path::new("lit", positions().flat_map(|position| layout.lit_dots(&dots, position))),
            palette: Palette::new(style.theme, backlight),
            layout,
        }
    }

    fn write_dots(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<g fill="{}">"#, self.palette.color(Paint::UnlitDot))?;
        let home = self.layout.cell(Position::HOME);
        for cell in &self.cells {
            let (x, y) = (cell.x - home.x, cell.y - home.y);
            writeln!(f, r##"<use xlink:href="#{}" x="{x}" y="{y}"/>"##, self.first_cell.id)?;
        }
        f.write_str("</g>\n")?;
        for &(paint, offset) in self.layout.dot_layers() {
            let fill = self.palette.color(paint);
            writeln!(f, r##"<use xlink:href="#{}" x="{offset}" y="{offset}" fill="{fill}"/>"##, self.lit.id)?;
        }
        Ok(())
    }
}

impl Display for Svg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Rect { width, height, .. } = self.layout.area();
        let [across, down] = [width, height].map(|length| length * self.scale / PITCH);
        writeln!(
            f,
            r#"<svg {NAMESPACES} width="{across}" height="{down}" viewBox="0 0 {width} {height}" role="img">"#
        )?;
        let title = self.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        writeln!(f, "<title>{title}</title>")?;
        writeln!(f, "<defs>\n{}\n{}\n</defs>", self.first_cell, self.lit)?;
        for Shape { rect: Rect { x, y, width, height }, radius, paint } in self.layout.body() {
            let fill = self.palette.color(paint);
            writeln!(
                f,
                r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" fill="{fill}"/>"#
            )?;
        }
        self.write_dots(f)?;
        f.write_str("</svg>\n")
    }
}

/// Dots that are defined once and drawn several times.
struct Path {
    /// It follows from the dots, because pictures that are pasted into one HTML page share their ids.
    id: String,
    outline: String,
}

impl Path {
    fn new(name: &str, dots: impl Iterator<Item = Rect>) -> Self {
        let square = |Rect { x, y, width, height }| format!("M{x} {y}h{width}v{height}h-{width}z");
        let outline: String = dots.map(square).collect();
        Self { id: format!("{name}-{:08x}", crc32fast::hash(outline.as_bytes())), outline }
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, r#"<path id="{}" d="{}"/>"#, self.id, self.outline)
    }
}
