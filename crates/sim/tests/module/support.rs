use std::time::Duration;

use lcdkit_serial::{Dialect, Settings, Straps};
use lcdkit_sim::{Rule, VirtualModule};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn settings(dialect: Dialect, size: &str) -> Settings {
    let mut settings = Settings::new(dialect);
    settings.set_size(size.parse().unwrap());
    settings
}

pub(crate) fn after(dialect: Dialect, size: &str, stream: &[u8]) -> VirtualModule {
    let mut module = VirtualModule::new(&settings(dialect, size), Straps::NONE);
    module.receive(stream);
    module
}

pub(crate) fn straps(test: bool, baud: bool, polarity: bool) -> Straps {
    let mut straps = Straps::NONE;
    (straps.test, straps.baud, straps.polarity) = (test, baud, polarity);
    straps
}

/// The rows without their trailing blanks, joined by bars.
pub(crate) fn text(module: &VirtualModule) -> String {
    module.glass().rows().iter().map(|row| row.trim_end()).collect::<Vec<_>>().join("|")
}

/// Column, then row.
pub(crate) fn cursor(module: &VirtualModule) -> Option<(u8, u8)> {
    module.glass().cursor().map(|position| (position.column, position.row))
}

pub(crate) fn glyph(module: &VirtualModule, slot: u8) -> [u8; 8] {
    *module.glass().registers().glyph(slot).rows()
}

pub(crate) fn rules(module: &VirtualModule) -> Vec<Rule> {
    module.findings().rules()
}

pub(crate) fn baud(module: &VirtualModule) -> u32 {
    module.line().baud.bits_per_second()
}

pub(crate) const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

#[track_caller]
pub(crate) fn assert_screens(dialect: Dialect, size: &str, cases: &[(&[u8], &str)]) {
    for (stream, expected) in cases {
        assert_eq!(text(&after(dialect, size, stream)), *expected, "after \"{}\"", stream.escape_ascii());
    }
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(44780), failure_persistence: None, ..Config::default() }
}

/// The same bytes on every run.
pub(crate) fn noise(length: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(44780_u64), |state| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1))
    });
    states.map(|state| (state >> 56) as u8).take(length).collect()
}
