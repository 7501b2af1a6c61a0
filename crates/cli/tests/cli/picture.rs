//! `-o` on `render` and `check`.

use std::{fs, path::Path};

use tempfile::tempdir;

use crate::support::{lcdkit, output, refusal};

/// The file that a command writes in a folder.
fn picture(folder: &Path, name: &str, args: &[&str], input: impl Into<Vec<u8>>) -> Vec<u8> {
    output(lcdkit().current_dir(folder).args(args).args(["-o", name]).write_stdin(input));
    fs::read(folder.join(name)).unwrap()
}

/// When each frame of a GIF starts, in milliseconds.
fn frame_times(gif: &[u8]) -> Vec<u32> {
    let frames = gif::Decoder::new(gif).unwrap().into_iter();
    let start_of = |now: &mut u32, frame: gif::Frame<'_>| {
        Some(std::mem::replace(now, *now + u32::from(frame.delay) * 10))
    };
    frames.map(Result::unwrap).scan(0, start_of).collect()
}

#[test]
fn each_format_is_the_same_on_every_run_and_follows_the_flags() {
    let folder = tempdir().unwrap();
    for (name, magic) in [("a.png", &b"\x89PNG"[..]), ("a.SVG", b"<svg"), ("a.gif", b"GIF89a")] {
        let render =
            |flags: &[&str], text: &str| picture(folder.path(), name, &[&["render"], flags].concat(), text);
        let plain = render(&[], "Hi");
        assert!(plain.starts_with(magic) && plain == render(&[], "Hi"), "{name}");
        let lit = render(&[], "Hi\x0E");
        for other in
            [render(&[], "Ho"), lit, render(&["--theme", "Blue"], "Hi"), render(&["--scale", "2"], "Hi")]
        {
            assert!(plain != other, "{name}");
        }
    }
}

#[test]
fn a_gif_plays_a_stream_at_its_baud_rate() {
    let folder = tempdir().unwrap();
    let stream = [&b"a"[..], &[0; 239], b"b"].concat();
    for (baud, gap_ms) in [("2400", 1000), ("1200", 2000)] {
        let gif =
            picture(folder.path(), "a.gif", &["render", "--scale", "1", "--baud", baud], stream.clone());
        let [0, a, b] = frame_times(&gif)[..] else { panic!("not three frames") };
        assert_eq!(b - a, gap_ms);
    }
}

#[test]
fn a_capture_gives_the_same_pictures_as_the_stream_that_made_it() {
    let folder = tempdir().unwrap();
    let stream = [&b"a"[..], &b"\xFE\x0C".repeat(120), b"b"].concat();
    let render = |name| {
        picture(folder.path(), name, &["render", "--dialect", "bpi216", "--vcd", "a.vcd"], stream.clone())
    };
    let check = |name| picture(folder.path(), name, &["check", "a.vcd"], "");
    assert!(render("a.png") == check("b.png"));
    assert_eq!(frame_times(&render("a.gif")), frame_times(&check("b.gif")));
}

#[test]
fn a_refusal_leaves_the_old_picture() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("a.gif"), "old").unwrap();
    let refuse = |args: &[&str]| {
        refusal(lcdkit().current_dir(&folder).arg("render").args(args).write_stdin(vec![0; 40_000]))
    };
    assert!(refuse(&["-o", "a.gif", "--baud", "1200"]).starts_with("a GIF plays for 5 minutes at most; "));
    assert!(refuse(&["-o", "a.gif", "a.gif"]).contains("named twice"));
    assert!(refuse(&["-o", "a.gif", "--scale", "65"]).contains("from 1 to 64"));
    assert!(refuse(&["-o", "a.gif", "--theme", "amber"]).contains("green, blue and print"));
    assert!(refuse(&["-o", "a.jpg"]).contains(".png, .svg or .gif"));
    assert!(refuse(&["--scale", "2"]).contains("--output"));
    assert_eq!(fs::read(folder.path().join("a.gif")).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
