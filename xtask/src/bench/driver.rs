//! A full 16x2 frame from lcdkit's driver and from published ones, on the same simulated bus.
//!
//! This counts delays, pin operations of 125 ns and I2C clocks. The code between them takes no time here.

use std::time::Duration;

use anyhow::Result;
use embedded_hal::delay::DelayNs;
use lcd1602_driver::sender::{I2cSender, ParallelSender, SendCommand};
use lcdkit_hd44780::{Bus, BusyFlag, Geometry, Lcd, Parallel, Pcf8574};
use lcdkit_sim::{
    ChipOptions,
    bench::{Bench, Delay, Line},
};

use super::Row;
use crate::emulate::driver::{FRAME_LIMIT_NS, frame_ns};

const FRAME: &str = "0123456789abcdefghijklmnopqrstuv";
const ROWS: [&str; 2] = [FRAME.split_at(16).0, FRAME.split_at(16).1];
/// Each character, and each row's address.
const TRANSFERS: u32 = 34;
const SLOWEST_KHZ: u16 = 190;

/// Initialises a display, and returns how long one frame then takes.
type Program = fn(&Bench) -> Duration;

const PROGRAMS: &[(&str, Program)] = &[
    ("4-bit pins: lcdkit", |b| lcdkit(b, Parallel::new(b.rs(), b.enable(), b.data4()))),
    ("4-bit pins: lcdkit, busy flag", |b| {
        lcdkit(b, BusyFlag::new(Parallel::new(b.rs(), b.enable(), b.data4()).with_rw(b.rw())))
    }),
    ("4-bit pins: liquid_crystal 0.2", |b| {
        let ((d4, d5, d6, d7), spare) = (b.data4(), b.pin(Line::Unconnected));
        liquid_crystal(b, liquid_crystal::Parallel::new(d4, d5, d6, d7, b.rs(), b.enable(), spare))
    }),
    ("4-bit pins: lcd1602-driver 0.3", |b| {
        let ((d4, d5, d6, d7), light) = (b.data4(), Some(b.pin(Line::Backlight)));
        lcd1602_driver(b, ParallelSender::new_4pin_write_only(b.rs(), b.enable(), d4, d5, d6, d7, light))
    }),
    ("100 kHz I2C: lcdkit", |b| lcdkit(b, Pcf8574::new(b.i2c(), 0x27))),
    ("100 kHz I2C: liquid_crystal 0.2", |b| liquid_crystal(b, liquid_crystal::I2C::new(b.i2c(), 0x27))),
    ("100 kHz I2C: lcd1602-driver 0.3", |b| lcd1602_driver(b, I2cSender::new(&mut b.i2c(), 0x27))),
    ("100 kHz I2C: i2c-character-display 0.6", i2c_character_display),
    ("100 kHz I2C: lcd-lcm1602-i2c 0.3", lcd_lcm1602_i2c),
];

pub(super) fn measure() -> Result<Vec<Row>> {
    let limit_ms = f64::from(TRANSFERS) * 0.037 * 270.0 / f64::from(SLOWEST_KHZ);
    let mut rows = vec![Row::new("16x2 frame: a 190 kHz chip's own limit", format!("{limit_ms:.2} ms"))];
    for &(name, program) in PROGRAMS {
        let chip = ChipOptions::new().with_oscillator_khz(SLOWEST_KHZ);
        let bench = Bench::new(Geometry::LCD_16X2).with_chip(chip).with_open_drain_data();
        bench.delay().delay_ms(50);
        let us = program(&bench).as_secs_f64() * 1e6;
        let measured = format!("{:.2} ms, {:.0} µs a character", us / 1e3, us / FRAME.len() as f64);
        rows.push(Row::new(format!("16x2 frame, {name}"), measured).beside(verdict(&bench)));
    }
    Ok(rows)
}

/// The same frame as machine code in an emulator, where the code's own time counts too.
pub(super) fn measure_on_avr() -> Result<Vec<Row>> {
    let ms = |ns: u64| format!("{:.3} ms", ns as f64 / 1e6);
    let row = Row::new("16x2 frame, 4-bit pins of an emulated 16 MHz ATmega328P", ms(frame_ns()?));
    Ok(vec![row.beside(format!("at most {}", ms(FRAME_LIMIT_NS)))])
}

fn verdict(bench: &Bench) -> String {
    let screen = if bench.glass().rows() == ROWS { "right" } else { "WRONG" };
    let rules: Vec<_> = bench.findings().iter().map(|finding| finding.rule.name()).collect();
    format!("screen {screen}; {}", if rules.is_empty() { "no findings".into() } else { rules.join(", ") })
}

/// The time that `draw` takes, once whatever the initialisation began has ended.
fn time(bench: &Bench, draw: impl FnOnce()) -> Duration {
    bench.delay().delay_ms(5);
    let start = bench.elapsed();
    draw();
    bench.elapsed() - start
}

fn time_rows(bench: &Bench, mut draw_row: impl FnMut(u8, &str)) -> Duration {
    time(bench, || (0..).zip(ROWS).for_each(|(row, text)| draw_row(row, text)))
}

fn lcdkit(bench: &Bench, bus: impl Bus) -> Duration {
    let mut lcd = Lcd::new(bus, bench.delay(), Geometry::LCD_16X2);
    assert!(lcd.init().is_ok());
    time(bench, || assert!(lcd.print_at(0, 0, FRAME).is_ok()))
}

fn liquid_crystal(bench: &Bench, mut interface: impl liquid_crystal::Interface) -> Duration {
    use liquid_crystal::{BusBits, LCD16X2, LiquidCrystal, SendType};
    let (mut lcd, delay) =
        (LiquidCrystal::new(&mut interface, BusBits::Bus4Bits, LCD16X2), &mut bench.delay());
    lcd.begin(delay);
    time_rows(bench, |row, text| _ = lcd.set_cursor(delay, row.into(), 0).write(delay, SendType::Text(text)))
}

fn lcd1602_driver<const READS: bool>(bench: &Bench, mut sender: impl SendCommand<Delay, READS>) -> Duration {
    use lcd1602_driver::lcd::{Config, Ext, Lcd};
    let mut delay = bench.delay();
    let mut lcd = Lcd::new(&mut sender, &mut delay, Config::default(), None);
    time_rows(bench, |row, text| lcd.write_str_to_pos(text, (0, row)))
}

fn i2c_character_display(bench: &Bench) -> Duration {
    use i2c_character_display::{CharacterDisplayPCF8574T, LcdDisplayType};
    let mut lcd = CharacterDisplayPCF8574T::new(bench.i2c(), LcdDisplayType::Lcd16x2, bench.delay());
    assert!(lcd.init().is_ok());
    time_rows(bench, |row, text| assert!(lcd.set_cursor(0, row).and_then(|lcd| lcd.print(text)).is_ok()))
}

fn lcd_lcm1602_i2c(bench: &Bench) -> Duration {
    let (mut i2c, mut delay) = (bench.i2c(), bench.delay());
    let lcd = lcd_lcm1602_i2c::sync_lcd::Lcd::new(&mut i2c, &mut delay).with_address(0x27).with_rows(2);
    let mut lcd = lcd.init().expect("the backpack is at 0x27");
    time_rows(bench, |row, text| assert!(lcd.set_cursor(row, 0).and_then(|()| lcd.write_str(text)).is_ok()))
}
