//! Comfile ELCD: everything is a command, text included.

mod command;
mod decoder;
mod effect;

pub use command::Command;
pub(super) use decoder::Decoder;
pub(super) use effect::Effect;

use super::{Encode, Profile};
use crate::Baud;

pub(super) const PROFILE: Profile = Profile {
    name: "elcd",
    product: "Comfile ELCD",
    baud: Baud::known(19_200),
    strap_baud: Baud::known(4800),
    ..Profile::USUAL
};

pub(super) fn encode_glyph(slot: u8, rows: &[u8; 8], emit: &mut impl FnMut(u8)) {
    Command::DefineGlyph { slot, rows }.encode(emit);
}
