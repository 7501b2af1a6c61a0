//! Each guess about intent, beside the nearest thing that a working program does.

use lcdkit_sim::{ChipOptions, Rule};

use crate::host::Host;

const HEART: [u8; 8] = [0, 10, 31, 31, 14, 4, 0, 0];

fn sized(size: &str) -> Host {
    Host::with(ChipOptions::new(), size)
}

#[test]
fn text_in_cgram() {
    let after_glyph = |instructions: &[u8], bytes: &[u8]| {
        Host::ready().instructions(&[0x40]).data(HEART).instructions(instructions).data(bytes).rules()
    };
    for text in [&b"Hi"[..], b"7", b"\x00 love"] {
        assert_eq!(after_glyph(&[], text), [Rule::TextInCgram]);
        assert_eq!(after_glyph(&[0x80], text), []);
    }
    for rows in [HEART, [0xFF; 8], [0x3F; 8], [0x55, 0xAA, 0x55, 0xAA, 0x55, 0xAA, 0x55, 0xAA]] {
        assert_eq!(after_glyph(&[], &rows), []);
    }
    assert_eq!(after_glyph(&[0x48], b"@J__ND@@"), []);
}

#[test]
fn offscreen_text() {
    assert_eq!(Host::ready().data("sixteen letters!    ").rules(), []);
    assert_eq!(Host::ready().data("seventeen letters").rules(), [Rule::OffscreenText]);
    assert_eq!(Host::ready().data("seventeen letters").instructions(&[0x18]).rules(), []);
    assert_eq!(Host::ready().instructions(&[0x90, 0x07]).data("ticker").rules(), []);
}

#[test]
fn offscreen_text_names_the_likely_reason() {
    let fix = |size, address| sized(size).instructions(&[address]).data("x").lcd.findings()[0].fix.clone();
    assert!(fix("16x1-split", 0x88).contains("address 40 after the eighth"));
    assert!(fix("16x1", 0xC0).contains("16x1-split"));
    assert!(fix("16x2", 0xD4).contains("20x4"));
}

#[test]
fn one_line_mode() {
    assert_eq!(sized("20x4").instructions(&[0x20, 0xA7]).data("x").rules(), []);
    assert_eq!(sized("20x4").instructions(&[0x20, 0xC0]).data("x").rules(), [Rule::OneLineMode]);
    let fourth_row = sized("20x4").instructions(&[0x20, 0xD4]).data("x").rules();
    assert_eq!(fourth_row, [Rule::InvalidAddress, Rule::OneLineMode]);
    assert_eq!(sized("16x2").instructions(&[0x20]).data([b'x'; 80]).instructions(&[0x18]).rules(), []);
    assert_eq!(sized("16x1-split").instructions(&[0x20, 0xC0]).data("x").rules(), [Rule::OneLineMode]);
}

#[test]
fn display_off() {
    assert_eq!(Host::ready().instructions(&[0x08]).data("x").rules(), [Rule::DisplayOff]);
    assert_eq!(Host::ready().instructions(&[0x08]).data("x").instructions(&[0x0C, 0x08]).rules(), []);
    assert_eq!(Host::ready().data("x").instructions(&[0x08, 0x80]).data("x").rules(), []);
}

#[test]
fn utf8_text() {
    for text in ["20°C", "kühl", "Привет", "→", "温度", "🔔"] {
        assert_eq!(Host::ready().data(text).rules(), [Rule::Utf8Text], "{text}");
    }
    // A degree sign, a bar, and the katakana for "test" and "menu".
    for codes in [&b"20\xDFC"[..], b"\xFF\xFF\xFF", b"\xC3\xBD\xC4", b"\xD2\xC6\xAD\xB0", b"\xC2 \xB0"] {
        assert_eq!(Host::ready().data(codes).rules(), [], "{codes:02X?}");
    }
    assert_eq!(Host::ready().data("°").lcd.findings()[0].fix, "send DF, which is '°' in ROM a00");
}
