//! The bytes of the commands.

use crate::Baud;

pub(super) const BACKSPACE: u8 = 0x08;
pub(super) const LINE_FEED: u8 = 0x0A;
pub(super) const FORM_FEED: u8 = 0x0C;
pub(super) const CARRIAGE_RETURN: u8 = 0x0D;
pub(super) const PREFIX: u8 = 0xFE;

// After the prefix.
pub(super) const POLL_KEY: u8 = 0x26;
pub(super) const SERIAL_NUMBER: u8 = 0x35;
pub(super) const VERSION: u8 = 0x36;
pub(super) const MODULE_TYPE: u8 = 0x37;
pub(super) const BAUD: u8 = 0x39;
pub(super) const VERTICAL_BAR: u8 = 0x3D;
pub(super) const SAVE_SPLASH: u8 = 0x40;
pub(super) const SEND_KEYS: u8 = 0x41;
pub(super) const BACKLIGHT_ON: u8 = 0x42;
pub(super) const WRAP_ON: u8 = 0x43;
pub(super) const WRAP_OFF: u8 = 0x44;
pub(super) const CLEAR_KEYS: u8 = 0x45;
pub(super) const BACKLIGHT_OFF: u8 = 0x46;
pub(super) const MOVE_TO: u8 = 0x47;
pub(super) const HOME: u8 = 0x48;
pub(super) const UNDERLINE_ON: u8 = 0x4A;
pub(super) const UNDERLINE_OFF: u8 = 0x4B;
pub(super) const LEFT: u8 = 0x4C;
pub(super) const RIGHT: u8 = 0x4D;
pub(super) const DEFINE_GLYPH: u8 = 0x4E;
pub(super) const HOLD_KEYS: u8 = 0x4F;
pub(super) const CONTRAST: u8 = 0x50;
pub(super) const AUTOSCROLL_ON: u8 = 0x51;
pub(super) const AUTOSCROLL_OFF: u8 = 0x52;
pub(super) const BLOCK_ON: u8 = 0x53;
pub(super) const BLOCK_OFF: u8 = 0x54;
pub(super) const OUTPUT_OFF: u8 = 0x56;
pub(super) const OUTPUT_ON: u8 = 0x57;
pub(super) const CLEAR: u8 = 0x58;
pub(super) const VFD_BRIGHTNESS: u8 = 0x59;
pub(super) const LOAD_HORIZONTAL: u8 = 0x68;
pub(super) const LOAD_NARROW: u8 = 0x73;
pub(super) const LOAD_WIDE: u8 = 0x76;
pub(super) const HORIZONTAL_BAR: u8 = 0x7C;
pub(super) const SAVE_CONTRAST: u8 = 0x91;
pub(super) const SAVE_BRIGHTNESS: u8 = 0x98;
pub(super) const BRIGHTNESS: u8 = 0x99;
pub(super) const COLOR: u8 = 0xD0;
pub(super) const SIZE: u8 = 0xD1;

pub(super) const RATES: [(u8, Baud); 9] = [
    (0x53, Baud::known(1200)),
    (0x29, Baud::known(2400)),
    (0xCF, Baud::known(4800)),
    (0x67, Baud::known(9600)),
    (0x33, Baud::known(19_200)),
    (0x22, Baud::known(28_800)),
    (0x19, Baud::known(38_400)),
    (0x10, Baud::known(57_600)),
    (0x08, Baud::known(115_200)),
];

/// The number of arguments of a command that is for hardware we lack: addresses, key repeat, flow control and the like.
pub(super) const fn skipped_arguments(code: u8) -> Option<u8> {
    match code {
        0x3B | 0x60 => Some(0),
        0x33 | 0x55 | 0x7E | 0xA0 => Some(1),
        0x34 | 0x3A | 0xC3 => Some(2),
        _ => None,
    }
}
