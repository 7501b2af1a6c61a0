//! The control codes and escape letters (table 2 of the manual).

pub(super) const NULL: u8 = 0x00;
pub(super) const HOME: u8 = 0x01;
pub(super) const HIDE_CURSOR: u8 = 0x04;
pub(super) const UNDERLINE_CURSOR: u8 = 0x05;
pub(super) const BLOCK_CURSOR: u8 = 0x06;
pub(super) const BELL: u8 = 0x07;
pub(super) const BACKSPACE: u8 = 0x08;
pub(super) const TAB: u8 = 0x09;
pub(super) const LINE_FEED: u8 = 0x0A;
pub(super) const VERTICAL_TAB: u8 = 0x0B;
pub(super) const CLEAR: u8 = 0x0C;
pub(super) const CARRIAGE_RETURN: u8 = 0x0D;
pub(super) const BACKLIGHT_ON: u8 = 0x0E;
pub(super) const BACKLIGHT_OFF: u8 = 0x0F;
pub(super) const POSITION: u8 = 0x10;
pub(super) const RIGHT_ALIGN: u8 = 0x12;
pub(super) const ESCAPE: u8 = 0x1B;
pub(super) const DEFINE: u8 = b'D';
pub(super) const EEPROM: u8 = b'E';
pub(super) const KEYS: u8 = b'K';
pub(super) const FIRST_POSITION: u8 = 0x40;
