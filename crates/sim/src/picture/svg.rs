//! The layout as SVG, in the plain shapes that every viewer and converter draws alike.

use std::fmt::{self, Display, Formatter};

use lcdkit_hd44780::Position;

use super::Picture;
use super::layout::{Layout, PITCH, Rect, Shape};
use super::palette::{Paint, Palette};
use crate::Dots;

const NAMESPACES: &str = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;

pub(super) struct Svg {
    text: String,
    scale: u32,
    dots: Dots,
    layout: Layout,
    palette: Palette,
}

impl Svg {
    pub(super) fn new(&Picture { glass, backlight, style, blink }: &Picture<'_>) -> Self {
        let dots = glass.dots(blink);
        Self {
            text: glass.rows().join("\n"),
            scale: style.scale.pixels(),
            layout: Layout::new(&dots, style.theme),
            palette: Palette::new(style.theme, backlight),
            dots,
        }
    }

    fn write_definitions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<defs>\n")?;
        write_path(f, "cell", self.layout.dots(Position::HOME).map(|(.., dot)| dot))?;
        let cells = self.dots.geometry().positions();
        write_path(f, "lit", cells.flat_map(|position| self.layout.lit_dots(&self.dots, position)))?;
        f.write_str("</defs>\n")
    }

    fn write_dots(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<g fill="{}">"#, self.palette.color(Paint::UnlitDot))?;
        let home = self.layout.cell(Position::HOME);
        for cell in self.dots.geometry().positions().map(|position| self.layout.cell(position)) {
            writeln!(f, r##"<use xlink:href="#cell" x="{}" y="{}"/>"##, cell.x - home.x, cell.y - home.y)?;
        }
        f.write_str("</g>\n")?;
        for &(paint, offset) in self.layout.dot_layers() {
            let fill = self.palette.color(paint);
            writeln!(f, r##"<use xlink:href="#lit" x="{offset}" y="{offset}" fill="{fill}"/>"##)?;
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
        self.write_definitions(f)?;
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

fn write_path(f: &mut Formatter<'_>, id: &str, dots: impl Iterator<Item = Rect>) -> fmt::Result {
    write!(f, r#"<path id="{id}" d=""#)?;
    for Rect { x, y, width, height } in dots {
        write!(f, "M{x} {y}h{width}v{height}h-{width}z")?;
    }
    f.write_str("\"/>\n")
}
