//! SparkFun SerLCD and OpenLCD: wrapping text, the chip's instructions after `FE`, and settings after `7C`.

mod command;
mod decoder;
mod effect;
mod setting;

pub use command::{Channel, Command};
pub(super) use decoder::Decoder;
pub(super) use effect::Effect;

use super::{Encode, Profile};
use crate::Baud;

/// As on the original, a splash shows once one is saved. Until then it is blank.
pub(super) const PROFILE: Profile =
    Profile { name: "serlcd", product: "SparkFun SerLCD", baud: Baud::B9600, splash: true, ..Profile::USUAL };

pub(super) fn encode_glyph(slot: u8, rows: &[u8; 8], emit: &mut impl FnMut(u8)) {
    Command::DefineGlyph { slot, rows }.encode(emit);
}
