//! `lcdkit render`.

use std::fs;

use serde_json::json;

use crate::support::{lcdkit, output, refusal, render, rows, rules};

#[test]
fn the_screen_is_framed_with_the_reply_below() {
    let text =
        output(lcdkit().args(["render", "--size", "8x2", "--keys", "2"]).write_stdin(b"21\xDFC\rok\x1BK0"));
    assert_eq!(text, "┌────────┐\n│21°C    │\n│ok      │\n└────────┘\nreply: 42\n");
}

#[test]
fn the_json_holds_the_whole_state() {
    let stream = b"\x1BD0\x00\x04\x02\x1F\x02\x04\x00\x00\x0E\x07\x05Go\x80\x1BK1";
    let screen = render(&["--dialect", "ILM-216", "--size", "8X1", "--keys", "1,4"], stream);
    let expected = json!({
        "size": "8x1",
        "rows": ["Go₀     "],
        "codes": [[71, 111, 0, 32, 32, 32, 32, 32]],
        "cursor": {"row": 0, "column": 3, "underline": true, "blink": false},
        "display_on": true,
        "backlight": true,
        "brightness": 255,
        "color": [255, 255, 255],
        "bells": 1,
        "reply": b"1001",
        "findings": [],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&screen[key], value, "{key}");
    }
    assert_eq!(screen["glyphs"][0], json!([0, 4, 2, 31, 2, 4, 0, 0]));
}

#[test]
fn the_listing_gathers_text_and_places_warnings() {
    let stream = b"\x0CHello, world\x1BZ\x1B";
    let commands = &render(&["--explain"], stream)["commands"];
    let offsets: Vec<_> = commands.as_array().unwrap().iter().map(|command| &command["offset"]).collect();
    assert_eq!(offsets, [0, 1, 13, 15]);
    assert_eq!(
        commands[1],
        json!({"offset": 1, "bytes": b"Hello, world", "meaning": "print \"Hello, world\"", "warning": null})
    );
    assert!(commands[2]["warning"].as_str().unwrap().contains("unknown"));

    let text = output(lcdkit().args(["render", "--explain"]).write_stdin(stream));
    assert!(
        text.contains("\n     1  48 65 6C 6C 6F 2C 20 77  print \"Hello, world\"\n        6F 72 6C 64\n"),
        "{text}"
    );
    assert!(
        text.contains("warning[unknown-command]") && text.contains("warning[unfinished-command]"),
        "{text}"
    );
}

#[test]
fn a_warning_gives_its_place_in_the_stream() {
    let stream = b"ab\x1BZcd\x1BZ\x10";
    let findings = &render(&[], stream)["findings"];
    assert_eq!([&findings[0]["offset"], &findings[1]["offset"]], [2, 8]);
    let text = output(lcdkit().arg("render").write_stdin(stream));
    assert!(
        text.contains("skipped\n  where: 2 times, first at offset 2\n") && !text.contains("when:"),
        "{text}"
    );
}

#[test]
fn the_listing_gathers_the_rows_of_each_glyph() {
    for dialect in ["ede700", "bpi216", "serlcd"] {
        let screen = render(&["--explain", "--dialect", dialect], b"\xFE\x4E<<01234567!\xFE\x80<");
        let meanings: Vec<_> =
            screen["commands"].as_array().unwrap().iter().map(|line| &line["meaning"]).collect();
        assert_eq!(meanings[1..4], ["glyph 1, rows 6 to 7", "glyph 2, rows 0 to 7", "glyph 3, row 0"]);
        assert_eq!(
            (&screen["commands"][2]["bytes"], meanings[5]),
            (&json!(b"01234567"), &json!("print \"<\""))
        );
    }
}

#[test]
fn no_byte_reaches_the_terminal_as_a_control_code() {
    let every_byte: Vec<u8> = (0..=u8::MAX).collect();
    for dialect in lcdkit_serial::Dialect::ALL {
        let flags = ["render", "--explain", "--rom", "a02", "--dialect", dialect.name()];
        // With colour forced nothing is stripped, so only our own styles may be there.
        let text = output(
            lcdkit()
                .args(flags)
                .env("CLICOLOR_FORCE", "1")
                .env_remove("NO_COLOR")
                .write_stdin(every_byte.clone()),
        );
        let is_style = |rest: &str| rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('m');
        assert!(text.split("\x1B[").skip(1).all(is_style), "{dialect}");
        assert!(!text.replace("\x1B[", "").contains(|c: char| c.is_control() && c != '\n'), "{dialect}");
    }
}

#[test]
fn hex_reads_as_windows_saves_it() {
    let utf_16: Vec<u8> = "\u{FEFF}0x48, $69\r\n21\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(rows(&render(&["--hex"], utf_16)), ["Hi!", ""]);
}

#[test]
fn a_flood_of_queries_is_answered_in_full() {
    let screen = render(&["--dialect", "ede700"], b"\xFE\xFE\x01\x01".repeat(400_000));
    assert_eq!(screen["reply"], json!(vec![b' '; 400_000]));
}

#[test]
fn another_dialects_stream_gets_a_hint() {
    let screen = render(&[], b"\xA0\xA1\x00\x00\xA2Hello\x00");
    assert_eq!(rules(&screen), ["wrong-dialect"]);
    assert!(screen["findings"][0]["fix"].as_str().unwrap().contains("--dialect elcd"));
}

#[test]
fn the_pins_follow_the_stream_at_its_rate() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pins.vcd");
    let length = |baud: &str| {
        let screen = render(&["--baud", baud, "--vcd", path.to_str().unwrap()], "0123456789".repeat(3));
        assert_eq!(rows(&screen), ["0123456789012345", "67890123456789"]);
        let dump = fs::read_to_string(&path).unwrap();
        dump.lines().rev().find_map(|line| line.strip_prefix('#')?.parse::<u64>().ok()).unwrap()
    };
    assert!(length("300") > 4 * length("9600"));
}

#[test]
fn an_ilm216s_eeprom_is_read_and_keeps_its_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ilm.bin");
    let flags = ["--eeprom", path.to_str().unwrap()];
    // No symbols; 2400 baud with the text shown at power-on; no key delay.
    let eeprom = |text: &str| [&[0; 30][..], &[0x0A, 0], format!("{text:32}").as_bytes()].concat();
    fs::write(&path, eeprom("Before")).unwrap();
    assert_eq!(rows(&render(&flags, "")), ["Before", ""]);

    render(&[flags[0], flags[1], "--test-mode"], eeprom("After"));
    assert_eq!(fs::read(&path).unwrap(), eeprom("After"));
}

#[test]
fn bad_input_is_refused_and_nothing_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old"), "keep").unwrap();
    let cases: [(&[&str], &str); 9] = [
        (&["missing.bin"], "no such file"),
        (&["."], "folder"),
        (&["--size", "40x4"], "20x4"),
        (&["--baud", "1234"], "9600"),
        (&["--dialect", "vt100"], "ede700"),
        (&["--keys", "5"], "1 to 4"),
        (&["--eeprom", "old"], "neither"),
        (&["--hex", "--vcd", "old"], "'zz' in line 2"),
        (&["old", "--vcd", "./old"], "named twice"),
    ];
    for (flags, cause) in cases {
        let message = refusal(lcdkit().current_dir(&folder).arg("render").args(flags).write_stdin("41\nzz"));
        assert!(message.contains(cause), "{flags:?}: {message}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("old")).unwrap(), "keep");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
