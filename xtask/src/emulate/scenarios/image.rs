//! The image itself: its size, and that it needs none of our additions to the emulators.

use super::Suite;
use crate::firmware::{self, Board};

pub(super) fn add(suite: &mut Suite) {
    suite.add("image/stock-emulator", |emulator| emulator.check_in_stock_emulator());
    if suite.board == Board::Uno {
        suite.add("image/limits", |emulator| firmware::uno::check_limits(emulator.image()));
    }
}
