//! Matrix Orbital's LK and LCD series, and Adafruit's backpack: wrapping text, and commands after `FE`.

mod bars;
mod code;
mod command;
mod decoder;
mod effect;

pub use command::{BarStyle, Command};
pub(super) use decoder::Decoder;
pub(super) use effect::Effect;

use super::{Encode, Profile};
use crate::Baud;

pub(super) const PROFILE: Profile = Profile {
    name: "matrix-orbital",
    product: "Matrix Orbital",
    baud: Baud::known(19_200),
    ..Profile::USUAL
};

pub(super) fn encode_glyph(slot: u8, rows: &[u8; 8], emit: &mut impl FnMut(u8)) {
    Command::DefineGlyph { slot, rows }.encode(emit);
}
