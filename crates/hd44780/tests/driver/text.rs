//! What lands where.

use lcdkit_hd44780::{
    Direction, EntryMode, Error, Font, Geometry, Glyph, Instruction, Lcd, Position, Rom, Transfer,
};
use lcdkit_sim::assert_screen;

use crate::{four_bit, ready, worst_case};

const ARROW: Glyph = Glyph::new([0, 4, 2, 31, 2, 4, 0, 0]);

#[test]
fn text_wraps_in_reading_order_on_every_geometry() {
    for geometry in Geometry::all() {
        let (bench, mut lcd) = ready(geometry);
        let codes: Vec<u8> = (b'!'..).take(geometry.cells().into()).collect();
        lcd.print_codes(&codes).unwrap();
        assert_eq!(bench.glass().codes().concat(), codes, "{geometry}");
        lcd.print("*").unwrap();
        assert_eq!(bench.glass().code_at(Position::HOME), b'*', "{geometry}");
        bench.assert_no_findings();
    }
}

#[test]
fn a_full_row_and_its_newline_break_the_line_once() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X4);
    lcd.print("0123456789abcdef\r\nsecond\rS\n\nlast").unwrap();
    assert_screen!(bench, ["0123456789abcdef", "Second", "", "last"]);
}

#[test]
fn unicode_follows_the_rom() {
    for (rom, shown) in [(Rom::A00, "5μΩ ?ü? ｱ→?"), (Rom::A02, "5µΩ éüЖ ?→?")] {
        let bench = worst_case(Geometry::LCD_16X2).with_rom(rom);
        let mut lcd = Lcd::new(four_bit(&bench), bench.delay(), Geometry::LCD_16X2).with_rom(rom);
        lcd.init().unwrap();
        core::fmt::Write::write_str(&mut lcd, "5µΩ éüЖ ア→\x1B").unwrap();
        assert_screen!(bench, [shown]);
    }
}

#[test]
fn ascii_is_mapped_like_any_other_text() {
    for character in ' '..='\x7F' {
        let (bench, mut lcd) = ready(Geometry::LCD_16X2);
        write!(lcd, "{character}").unwrap();
        assert_eq!(bench.glass().code_at(Position::HOME), Rom::A00.code(character).unwrap_or(b'?'));
    }
}

#[test]
fn a_visible_cursor_follows_the_wrap_at_once() {
    let (bench, mut lcd) = ready(Geometry::LCD_20X4);
    lcd.set_blink(true).unwrap();
    lcd.print_at(18, 0, "ab").unwrap();
    assert_eq!(bench.glass().cursor(), Some(Position::new(0, 1)));
}

#[test]
fn a_glyph_leaves_the_cursor_alone() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X2);
    lcd.print_at(3, 1, "go").unwrap();
    lcd.set_glyph(7, ARROW).unwrap();
    assert_eq!(bench.glass().cursor(), Some(Position::new(5, 1)));
    lcd.print("\x07!").unwrap();
    assert_screen!(bench, ["", "   go₇!"]);
    assert_eq!(bench.glass().registers().glyph(7), ARROW);
    bench.assert_no_findings();
}

#[test]
fn text_can_run_from_right_to_left() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X2);
    lcd.set_entry_mode(EntryMode { direction: Direction::Left, shift_display: false }).unwrap();
    lcd.print_at(1, 0, "abcd").unwrap();
    assert_screen!(bench, ["ba", "              dc"]);
}

#[test]
fn unwrapped_text_waits_off_the_glass_for_a_shift() {
    let bench = worst_case(Geometry::LCD_16X2);
    let mut lcd = Lcd::new(four_bit(&bench), bench.delay(), Geometry::LCD_16X2).with_wrapping(false);
    lcd.init().unwrap();
    lcd.print("A rather long line\nB").unwrap();
    (0..2).for_each(|_| lcd.shift_display(Direction::Left).unwrap());
    assert_screen!(bench, ["rather long line"]);
    lcd.home().unwrap();
    assert_screen!(bench, ["A rather long li", "B"]);
}

#[test]
fn a_display_that_shifts_with_each_character_does_not_wrap() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X2);
    lcd.set_entry_mode(EntryMode { direction: Direction::Right, shift_display: true }).unwrap();
    lcd.print_at(15, 0, "ticker").unwrap();
    assert_screen!(bench, ["         ticker"]);
}

#[test]
fn raw_transfers_are_followed() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X2);
    lcd.send(Instruction::SetDdramAddress(0x0E)).unwrap();
    lcd.send(Transfer::Data(b'a')).unwrap();
    lcd.send(Instruction::SetCgramAddress(1)).unwrap();
    lcd.send(Transfer::Data(0xF5)).unwrap();
    lcd.print("bc").unwrap();
    assert_screen!(bench, ["              ab", "c"]);
    lcd.send(Instruction::SetCgramAddress(1)).unwrap();
    assert_eq!(lcd.read_data(), Ok(0xF5));
    bench.assert_no_findings();
}

#[test]
fn hiding_the_display_keeps_its_text_and_its_cursor_style() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X2);
    lcd.print("kept").unwrap();
    lcd.set_underline(true).unwrap();
    lcd.set_display(false).unwrap();
    assert_screen!(bench, []);
    lcd.set_display(true).unwrap();
    assert_screen!(bench, ["kept"]);
    assert!(bench.glass().registers().display_control().underline);
}

#[test]
fn the_tall_font_is_set() {
    let bench = worst_case(Geometry::LCD_16X1);
    Lcd::new(four_bit(&bench), bench.delay(), Geometry::LCD_16X1).with_font(Font::Dots5x10).init().unwrap();
    assert_eq!(bench.glass().registers().function_set().font, Font::Dots5x10);
}

#[test]
fn a_cell_or_slot_that_does_not_exist_sends_nothing() {
    let (bench, mut lcd) = ready(Geometry::LCD_16X2);
    let before = bench.elapsed();
    assert_eq!(lcd.set_cursor(16, 0), Err(Error::OutOfRange));
    assert_eq!(lcd.print_at(0, 2, "x"), Err(Error::OutOfRange));
    assert_eq!(lcd.set_glyph(8, ARROW), Err(Error::OutOfRange));
    assert_eq!(lcd.read_at(255, 255), Err(Error::OutOfRange));
    assert_eq!(lcd.read_glyph(255), Err(Error::OutOfRange));
    assert_eq!(bench.elapsed(), before);
}
