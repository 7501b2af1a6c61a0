//! Storage wears out, and must not be written without need.

use std::time::Duration;

use lcdkit_serial::settings::Flag;
use lcdkit_serial::{Dialect, Settings, Straps};
use lcdkit_sim::{Playback, VirtualModule};

use crate::support::*;

/// Sends each command after a pause, waits a day, and counts the saves.
fn saves(module: &mut VirtualModule, pause: Duration, commands: impl Iterator<Item = Vec<u8>>) -> usize {
    let (mut now, mut count) = (Duration::ZERO, 0);
    for command in commands {
        module.receive(&command);
        now += pause;
        module.poll(now);
        count += usize::from(module.take_saved().is_some());
    }
    module.poll(now + Duration::from_secs(86_400));
    count + usize::from(module.take_saved().is_some())
}

fn colours(count: u32) -> impl Iterator<Item = Vec<u8>> {
    (1..=count).map(|step| [b"|+", &step.to_le_bytes()[..3]].concat())
}

#[test]
fn a_hundred_thousand_backlight_changes_are_one_save() {
    let mut module = after(Dialect::SerLcd, "16x2", b"");
    assert_eq!(saves(&mut module, ms(125), colours(100_000)), 1);
    module.power_cycle(Straps::NONE);
    assert_eq!(module.backlight().color, [0xA0, 0x86, 0x01]);
}

#[test]
fn changes_with_long_pauses_are_saved_four_times_an_hour() {
    let mut module = after(Dialect::SerLcd, "16x2", b"");
    assert_eq!(saves(&mut module, ms(3000), colours(2 * 1200)), 8 + 2 * 4);
}

#[test]
fn a_fade_does_not_hold_back_another_setting() {
    let mut module = after(Dialect::SerLcd, "16x2", b"|\x12");
    for (step, colour) in (1..).zip(colours(20)) {
        module.receive(&colour);
        module.poll(ms(100 * step));
        assert_eq!(module.take_saved().is_some(), step == 20);
    }
}

#[test]
fn commands_that_change_nothing_write_nothing() {
    let lcdproc = b"\xFEB\x00\xFE\x99\x80\xFEV\xFEK\xFET\xFEF\xFEP\x7A".to_vec();
    let mut module = after(Dialect::MatrixOrbital, "16x2", b"");
    assert_eq!(saves(&mut module, ms(3000), std::iter::repeat_n(lcdproc, 10)), 0);

    let there_and_back = b"|\x12|\x0D|0|\x9D".to_vec();
    let mut module = after(Dialect::SerLcd, "16x2", b"");
    assert_eq!(saves(&mut module, ms(3000), std::iter::repeat_n(there_and_back, 10)), 0);
}

#[test]
fn with_the_lock_a_megabyte_of_noise_changes_nothing() {
    let noise = noise(1 << 20);
    for &dialect in Dialect::ALL {
        let mut settings = Settings::new(dialect);
        settings.set_flag(Flag::Locked, true);
        let mut playback = Playback::new(&settings, Straps::NONE);
        playback.feed(&noise, &mut ());
        let mut module = playback.finish(&mut ());
        assert_eq!(module.take_saved(), None, "{dialect}");
        assert_eq!((module.settings(), module.line().baud), (&settings, settings.baud()));
    }
    let mut unlocked = after(Dialect::SerLcd, "16x2", &noise[..1 << 13]);
    unlocked.save_now();
    assert!(unlocked.take_saved().is_some());
}
