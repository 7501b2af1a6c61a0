use lcdkit_serial::Dialect::Elcd;
use lcdkit_sim::Rule;

use crate::support::*;

#[test]
fn locate_takes_the_column_first() {
    assert_screens(Elcd, "16x2", &[(b"\xA1\x02\x01\xA2x\0", "|  x"), (b"\xA1\x01\x03\xA2x\0", "| x")]);
    assert_screens(Elcd, "16x4", &[(b"\xA1\x01\x06\xA2x\0", "|| x|"), (b"\xA1\x11\x00\xA2x\0", "|| x|")]);
    assert_screens(Elcd, "20x4", &[(b"\xA1\x01\x03\xA2x\0\xA2y\0", "||| xy")]);
}

#[test]
fn every_byte_of_a_string_is_a_character() {
    assert_screens(Elcd, "16x2", &[(b"\xA2a\xA0\xA1\xA5\x0Fb\0", "a ｡･₇b|")]);
}

#[test]
fn initialise_restores_the_modes_and_keeps_glyphs() {
    let module = after(
        Elcd,
        "16x2",
        b"\xA4\x0B\x01\x02\x03\x04\x05\x06\x07\x08\xA2old\0\xA3\x05\xA3\x20\xA3\x08\xA0\xA2new\0",
    );
    assert_eq!((text(&module).as_str(), glyph(&module, 3)), ("new|", [1, 2, 3, 4, 5, 6, 7, 8]));
    let (now, at_power_on) = (module.glass(), after(Elcd, "16x2", b"").glass());
    assert!(at_power_on.registers().display_control().underline);
    assert_eq!(now.registers().display_control(), at_power_on.registers().display_control());
    assert_eq!(now.registers().function_set(), at_power_on.registers().function_set());
}

#[test]
fn both_spellings_of_clear_work() {
    assert_screens(Elcd, "16x2", &[(b"\xA2old\0\xA3\x01\xA2a\0", "a|"), (b"\xA2old\0\xA3\xA1\xA2a\0", "a|")]);
}

#[test]
fn a_glyph_leaves_the_cursor_alone() {
    assert_screens(Elcd, "16x2", &[(b"\xA2a\0\xA5\x08\0\0\0\0\0\0\0\0\xA2\x08b\0", "a₀b|")]);
}

#[test]
fn bare_text_is_ignored_with_a_warning() {
    let module = after(Elcd, "16x2", b"Hello");
    assert_eq!((text(&module).as_str(), rules(&module)), ("|", vec![Rule::TextOutsideString]));
}
