//! What a failed check says.

use std::panic::{UnwindSafe, catch_unwind};

use lcdkit_hd44780::{Lcd, Parallel, Timing};
use lcdkit_sim::{
    assert_screen,
    bench::{Bench, Geometry},
};

fn showing(text: &str, khz: u16) -> Bench {
    let size = Geometry::new(8, 2).unwrap();
    let bench = Bench::new(size);
    let bus = Parallel::new(bench.rs(), bench.enable(), bench.data4());
    let mut lcd = Lcd::new(bus, bench.delay(), size).with_timing(Timing::for_oscillator_khz(khz));
    lcd.init().and_then(|()| lcd.print(text)).unwrap();
    bench
}

fn failure(check: impl FnOnce() + UnwindSafe) -> String {
    *catch_unwind(check).unwrap_err().downcast().unwrap()
}

#[test]
fn a_wrong_screen_is_drawn_beside_the_right_one() {
    let bench = showing("Boiler\n61°C", 190);
    assert_screen!(bench, [String::from("Boiler  "), "61°C"]);
    assert_screen!(bench, "Boiler/61°C".split('/').collect::<Vec<_>>());
    let picture = "\
the screen is not as expected
 expected   shown
┌────────┐ ┌────────┐
│Boiler  │ │Boiler  │
│62°C    │ │61°C    │ ← row 1, column 1
└────────┘ └────────┘";
    assert_eq!(failure(|| assert_screen!(bench, ["Boiler", "62°C"])), picture);
}

#[test]
fn missing_and_extra_text_both_fail() {
    let bench = showing("a\nb", 190);
    assert!(failure(|| assert_screen!(bench, ["a"])).contains("← row 1, column 0"));
    assert!(failure(|| assert_screen!(bench, ["a", "b", ""])).contains("← the display has no row 2"));
    assert!(failure(|| assert_screen!(bench, ["a          \x1B", "b"])).contains("\u{FFFD}│ │a       │ ←"));
}

#[test]
fn a_dark_display_is_named() {
    let bench = Bench::new(Geometry::LCD_16X2);
    assert!(failure(|| assert_screen!(bench, ["x"])).ends_with("The display is off."));
}

#[test]
fn findings_come_with_the_screen() {
    let hasty = showing("quick", 270);
    hasty.assert_no_errors();
    let message = failure(|| hasty.assert_no_findings());
    assert!(message.contains("│quick   │") && message.contains("warning[slow-chip]"), "{message}");

    let broken = showing("quick", 600);
    assert!(failure(|| broken.assert_no_errors()).contains("error[write-while-busy]"));
    assert!(failure(|| assert_screen!(broken, ["quick"])).contains("error[write-while-busy]"));
}
