use lcdkit_hd44780::Lines;
use lcdkit_serial::Dialect::Ede700;
use lcdkit_sim::Rule;

use crate::support::*;

#[test]
fn the_address_runs_on_past_a_row() {
    let stream = [[b'.'; 40].as_slice(), b"next"].concat();
    assert_screens(Ede700, "8x2", &[(b"0123456789", "01234567|"), (&stream, "........|next")]);
}

#[test]
fn a_line_end_moves_all_forty_cells_up() {
    assert_screens(
        Ede700,
        "8x2",
        &[
            (b"\xFE\xE7z\x0Da\xFE\x1C", "z| a"),
            (b"\x0Da\x0A\x0Db", "a|b"),
            (b"\x0Da\x0D\x0Db", "|b"),
            (b"\x0Da\x0D\x0A\x0D\x0Ab", "a|b"),
            (b"\xFE\x04\xFE\xC1ba\x0D", "ab|"),
        ],
    );
}

#[test]
fn backspace_stays_within_its_row() {
    assert_screens(
        Ede700,
        "8x2",
        &[
            (b"ab\x08\x08\x08c", "c|"),
            (b"a\xFE\xC0\x08b", "a|b"),
            (b"ab\xFE\x04\x08", "a|"),
            (b"ab\xFE\x41\x08", "ab|"),
        ],
    );
}

#[test]
fn a_form_feed_undoes_the_shift() {
    assert_screens(Ede700, "8x2", &[(b"old\xFE\x1C\x0Cnew", "new|")]);
}

#[test]
fn a_function_set_keeps_the_bus_and_changes_the_lines() {
    assert_screens(
        Ede700,
        "8x2",
        &[(b"up\xFE\xC0down\xFE\x30", "up|"), (b"\xFE\x30\xFE\x38\xFE\xC0down", "|down")],
    );
    assert_eq!(after(Ede700, "16x1", b"").glass().registers().function_set().lines, Lines::Two);
}

#[test]
fn read_back_leaves_the_cursor_on_the_cell() {
    let mut module = after(Ede700, "16x2", b"abc\xFE\xE7z\xFE\xFE\x02\x28\xFE\xFE\x01\x02");
    assert_eq!((module.take_replies().as_slice(), cursor(&module)), (&b"zb"[..], Some((1, 0))));
    module.receive(b"\xFE\xFE\x00\x01\xFE\xFE\x03\x01\xFE\xFE\x01\x29\xFE\xFE\x01\x00");
    assert_eq!((module.take_replies().as_slice(), cursor(&module)), (&b"    "[..], Some((1, 0))));
    assert_eq!(rules(&module), [Rule::BadArgument]);
}

#[test]
fn control_codes_among_glyph_rows_earn_a_warning() {
    let module = after(Ede700, "16x2", b"\xFE\x40\x01\x08\x02");
    assert_eq!(glyph(&module, 0), [1, 2, 0, 0, 0, 0, 0, 0]);
    assert!(module.findings().get(Rule::InterceptedGlyphRow).unwrap().fix.contains("OR each row with 20"));

    let module = after(Ede700, "16x2", b"\xFE\x40\x28\x2A\x2C\x2D\xFE\x80\x00");
    assert_eq!((glyph(&module, 0), rules(&module)), ([8, 10, 12, 13, 0, 0, 0, 0], vec![]));
}

#[test]
fn after_a_whole_glyph_a_control_code_is_a_row_only_if_more_rows_follow() {
    let warned_at = |rest: &[u8]| {
        let module = after(Ede700, "16x2", &[b"\xFE\x40!!!!!!!!", rest].concat());
        module.findings().get(Rule::InterceptedGlyphRow).and_then(|finding| finding.offset)
    };
    for meant in
        [&b"\x0C"[..], b"\x0CHi\x12", b"\x0C\x00\x01\x02\x03\x04\x05\x06\x07", b"\x0D\x0Aok", b"\x0C\xFE\x18"]
    {
        assert_eq!(warned_at(meant), None, "{}", meant.escape_ascii());
    }
    for rows in [&b"\x0C\x12\x12\x0C"[..], b"\x0C\x04\x04\x04\x04\x04\x04\x0E", b"\x0A\x1F", b"\x08"] {
        assert_eq!(warned_at(rows), Some(10), "{}", rows.escape_ascii());
    }
    assert_eq!(warned_at(b"\xFE\x48\x0C"), Some(12));
    assert_eq!(warned_at(b"!\x0C"), Some(11));
}
