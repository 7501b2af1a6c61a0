use lcdkit_serial::Dialect::Bpi216;

use crate::support::*;

#[test]
fn nothing_but_fe_is_intercepted() {
    assert_screens(Bpi216, "16x2", &[(b"a\x08\x0A\x0C\x0D|b", "a₀₂₄₅|b|"), (b"ab\xFE\x01\xFE\xC1c", "| c")]);
}

#[test]
fn the_entry_mode_counts() {
    assert_screens(
        Bpi216,
        "8x2",
        &[(b"\xFE\x83\xFE\x04abc", " cba|"), (b"\xFE\x88\xFE\x07abc", "     abc|")],
    );
}
