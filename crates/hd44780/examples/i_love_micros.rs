//! The classroom exercise: "I Love Micros" on a 16x1 display of either kind.
//!
//! `cargo run -p lcdkit-hd44780 --example i_love_micros`
//!
//! Most 16x1 modules are wired as two lines of eight, and a program that takes one for a single line loses
//! everything after "I Love M". Only the geometry differs here. On a board, pass your HAL's pins and delay.

use embedded_hal::delay::DelayNs;
use lcdkit_hd44780::{Bus, Error, Geometry, Lcd, Parallel};
use lcdkit_sim::{assert_screen, bench::Bench};

fn greet<B: Bus>(bus: B, delay: impl DelayNs, geometry: Geometry) -> Result<(), Error<B::Error>> {
    let mut lcd = Lcd::new(bus, delay, geometry);
    lcd.init()?;
    lcd.set_underline(true)?;
    lcd.print("I Love Micros")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for geometry in [Geometry::LCD_16X1, Geometry::LCD_16X1_SPLIT] {
        let bench = Bench::new(geometry);
        greet(Parallel::new(bench.rs(), bench.enable(), bench.data4()), bench.delay(), geometry)?;
        println!("{geometry}\n{}", bench.glass());
        assert_screen!(bench, ["I Love Micros"]);
        bench.assert_no_findings();
    }
    Ok(())
}
