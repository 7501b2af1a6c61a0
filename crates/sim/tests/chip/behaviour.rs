//! What the chip does with what it is sent.

use lcdkit_hd44780::{BusWidth, Font, Lines, Registers};
use lcdkit_sim::{BlinkPhase, Chip, ChipOptions, Pins, Rule, Supply};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::host::{Host, MS, US};

#[test]
fn unconnected_lines_read_as_ones() {
    let mut host = Host::cold(ChipOptions::new(), "16x2");
    let function = host.wait(50 * MS).nibble(2, 0).lcd.chip().registers().function_set();
    assert_eq!((function.width, function.lines, function.font), (BusWidth::Four, Lines::Two, Font::Dots5x10));
}

#[test]
fn a_byte_sent_while_busy_is_lost_whole_and_the_phase_holds() {
    let mut host = Host::ready();
    host.byte(false, 0x01).wait(1_500 * US).strobe(true, b'R').wait(100 * US).strobe(true, b'R' << 4);
    assert_eq!(host.data("eady").rows(), ["eady", ""]);
    assert_eq!(host.rules()[0], Rule::WriteWhileBusy);
}

#[test]
fn both_bus_widths_write_and_read() {
    for eight_bit in [false, true] {
        let mut host = Host::ready();
        if eight_bit {
            host.instructions(&[0x38]).eight_bit = true;
        }
        host.instructions(&[0xC0]).data("ab").byte(true, b'c');
        assert_eq!(host.read(false) & 0x80, 0x80);
        assert_eq!(host.wait(37 * US).read(false), 0x43);
        host.instructions(&[0xC1]);
        assert_eq!([host.read_cell(), host.read_cell()], *b"bc");
        assert_eq!((host.rows(), host.rules()), (vec!["".into(), "abc".into()], vec![]));
    }
}

#[test]
fn reads_never_shift_and_cgram_keeps_eight_bits() {
    let mut host = Host::ready();
    host.instructions(&[0x07, 0x48]).data([0xE5]).instructions(&[0x48]);
    assert_eq!(host.read_cell(), 0xE5);
    host.instructions(&[0x80]).read_cell();
    assert_eq!(host.lcd.chip().registers().shift(), 0);
}

#[test]
fn reads_and_writes_share_the_nibble_phase() {
    let mut host = Host::ready();
    host.read_strobe(false, 500);
    assert_ne!(host.data("ab").rows()[0], "ab");
    assert_eq!(host.rules()[0], Rule::NibbleSync);
}

#[test]
fn a_power_cycle_resets_the_chip_and_keeps_the_findings() {
    let mut host = Host::ready();
    host.byte(true, b'a').data("b").lcd.power_cycle(100 * MS);
    let chip = host.lcd.chip();
    assert_eq!(chip.registers(), &Registers::new());
    assert!(chip.is_busy(110 * MS - 1) && !chip.is_busy(110 * MS));
    assert_eq!(host.rules(), [Rule::WriteWhileBusy]);
}

#[test]
fn the_blink_follows_the_oscillator() {
    let chip = Chip::new(ChipOptions::new().with_oscillator_khz(250));
    let phases = [409_599_999, 409_600_000, 819_200_000].map(|ns| chip.blink_phase(ns));
    assert_eq!(phases, [BlinkPhase::Character, BlinkPhase::Block, BlinkPhase::Character]);
}

#[test]
fn a_running_chip_is_resynchronised_from_any_half_byte_without_a_finding() {
    let halves = [false, true].into_iter().flat_map(|rs| (0..16).map(move |nibble| Some((rs, nibble << 4))));
    for stray in halves.chain([None]) {
        let mut host =
            Host::with(ChipOptions::new().with_oscillator_khz(190).with_supply(Supply::Volts3), "16x2");
        // The last nibble is a 3 too, and is not the start of the initialisation.
        host.data("old").instructions(&[0xC3]);
        if let Some((rs, data)) = stray {
            host.strobe(rs, data);
        }
        host.resync().instructions(&[0x28, 0x06, 0x02, 0x0C]).data("new");
        assert_eq!((host.rows(), host.rules()), (vec!["new".into(), "".into()], vec![]), "{stray:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..Default::default() })]

    #[test]
    fn initialisation_recovers_from_any_noise(noise in prop::collection::vec(any::<(u16, [bool; 3], u8)>(), 0..400)) {
        let mut host = Host::cold(ChipOptions::new(), "16x2");
        for (gap, [rs, rw, e], data) in noise {
            host.after(u64::from(gap) * 4, |pins| *pins = Pins { rs, rw, e, data, driven: 0xF0 });
        }
        host.after(1, |pins| pins.e = false).wait(20 * MS).resync().instructions(&[0x28, 0x0C, 0x01, 0x06]);
        prop_assert_eq!(host.data("ok").rows(), ["ok", ""]);
    }
}
