//! The host's picture of the module, and the steps from that to a frame.

use lcdkit_hd44780::{Position, Rom};

use super::painter::Painter;
use super::slots::{BLANK, Codes, Slots};
use super::speech::{Light, Out, Reach, Speech};
use super::{CursorStyle, Frame};

/// `None` is unknown.
#[derive(Debug, Default)]
pub(super) struct Shown {
    /// While these are known, so are the modes.
    codes: Option<Codes>,
    slots: Slots,
    cursor: Option<Position>,
    cursor_style: Option<CursorStyle>,
    light: Light,
}

impl Shown {
    pub(super) fn forget(&mut self, reach: Reach) {
        match reach {
            Reach::Nothing => {}
            Reach::CursorPosition => self.cursor = None,
            Reach::CursorStyle => self.cursor_style = None,
            Reach::Backlight => self.light = Light::default(),
            Reach::Display => *self = Self { light: self.light, ..Self::default() },
            Reach::Everything => *self = Self::default(),
        }
    }

    pub(super) fn update(&mut self, frame: &Frame, speech: &'static Speech, rom: Rom, out: &mut dyn Out) {
        let old = self.codes.unwrap_or_else(|| {
            (speech.reset)(frame.size(), out);
            self.cursor = Some(Position::HOME);
            BLANK
        });
        if self.cursor_style != Some(frame.cursor_style) {
            (speech.cursor_style)(self.cursor_style.replace(frame.cursor_style), frame.cursor_style, out);
        }

        let mut is_in_cgram = false;
        let new = self.slots.assign(frame, speech, rom, |slot, glyph| {
            (speech.define_glyph)(slot, glyph, out);
            is_in_cgram = speech.glyph_loses_cursor;
        });
        self.cursor.take_if(|_| is_in_cgram);
        let rest = match frame.cursor_style {
            // With no cell to change, the address would stay where someone else's text spoils a glyph.
            CursorStyle::Hidden => (is_in_cgram && new == old).then_some(Position::HOME),
            _ => Some(frame.cursor),
        };
        self.cursor = Painter::new(speech, frame.size(), &new, self.cursor).repaint(&old, rest, out);
        self.codes = Some(new);

        if let Some(light) = speech.light.filter(|_| frame.light != self.light) {
            light(core::mem::replace(&mut self.light, frame.light), frame.light, out);
        }
        if let Some(bell) = speech.bell.filter(|_| frame.bell) {
            bell(out);
        }
    }
}
