//! E-Lab EDE700: the chip's instructions after `FE`, four control codes, and read-back.

mod command;
mod decoder;
mod effect;

pub use command::Command;
pub(super) use decoder::Decoder;
pub(super) use effect::Effect;

use super::{Profile, TestBehaviour};

pub(super) const PROFILE: Profile =
    Profile { name: "ede700", product: "E-Lab EDE700", test: TestBehaviour::Diagnostic, ..Profile::USUAL };

pub(super) fn encode_glyph(slot: u8, rows: &[u8; 8], emit: &mut impl FnMut(u8)) {
    // The manual's way to keep a row from being taken as a control code.
    super::bpi216::encode_glyph(slot, &rows.map(|row| row | 0x20), emit);
}
