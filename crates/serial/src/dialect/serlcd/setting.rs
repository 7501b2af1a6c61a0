//! The byte after `7C`.

pub(super) const COLUMNS_20: u8 = 0x03;
pub(super) const COLUMNS_16: u8 = 0x04;
pub(super) const ROWS_4: u8 = 0x05;
pub(super) const ROWS_2: u8 = 0x06;
pub(super) const ROWS_1: u8 = 0x07;
pub(super) const RESTART: u8 = 0x08;
pub(super) const TOGGLE_SPLASH: u8 = 0x09;
pub(super) const SAVE_SPLASH: u8 = 0x0A;
pub(super) const FIRST_RATE: u8 = 0x0B;
pub(super) const CONTRAST: u8 = 0x18;
pub(super) const I2C_ADDRESS: u8 = 0x19;
pub(super) const RESET_PIN: u8 = 0x1A;
pub(super) const FIRST_DEFINE: u8 = 0x1B;
pub(super) const FIRST_PRINT: u8 = 0x23;
pub(super) const COLOR: u8 = 0x2B;
pub(super) const VERSION: u8 = 0x2C;
pub(super) const CLEAR: u8 = 0x2D;
pub(super) const MESSAGES_ON: u8 = 0x2E;
pub(super) const MESSAGES_OFF: u8 = 0x2F;
pub(super) const SPLASH_ON: u8 = 0x30;
pub(super) const SPLASH_OFF: u8 = 0x31;
pub(super) const FIRST_PRIMARY: u8 = 0x80;
pub(super) const FIRST_GREEN: u8 = 0x9E;
pub(super) const FIRST_BLUE: u8 = 0xBC;
pub(super) const LAST_BLUE: u8 = 0xD9;
