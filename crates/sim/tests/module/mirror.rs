//! The mirror on a bus that misbehaves.

use lcdkit_hd44780::{Bus, Geometry, Instruction, Parallel, Registers, Timing, Transfer};
use lcdkit_serial::Mirror;
use lcdkit_sim::bench::Bench;
use lcdkit_sim::{BlinkPhase, ChipOptions, Glass};

struct Rig {
    bench: Bench,
    mirror: Mirror,
    wanted: Registers,
}

impl Rig {
    /// Shifted text with a glyph and a cursor, already on the glass.
    fn new() -> Self {
        let bench = Bench::new(Geometry::LCD_16X2).with_chip(ChipOptions::new().with_oscillator_khz(190));
        let mut rig = Self { bench, mirror: Mirror::new(Timing::DATASHEET), wanted: Registers::new() };
        [0x28, 0x0E, 0x1C, 0x1C]
            .into_iter()
            .for_each(|byte| rig.wanted.execute(Instruction::from_byte(byte)));
        b"Boiler \x01".iter().for_each(|&byte| rig.wanted.write(byte));
        rig.wanted.cgram_mut()[8..16].fill(0x15);
        rig.wait(Timing::POWER_ON_US);
        rig.settle();
        rig
    }

    fn write(&mut self, transfer: Transfer) {
        let Ok(()) = Parallel::new(self.bench.rs(), self.bench.enable(), self.bench.data4())
            .write(transfer, &mut self.bench.delay());
    }

    fn wait(&mut self, us: u16) {
        embedded_hal::delay::DelayNs::delay_us(&mut self.bench.delay(), us.into());
    }

    fn step(&mut self) -> Option<Transfer> {
        let step = self.mirror.next_step(&self.wanted)?;
        self.write(step.transfer);
        self.wait(step.pause_us);
        Some(step.transfer)
    }

    fn settle(&mut self) -> Vec<Transfer> {
        std::iter::from_fn(|| self.step()).collect()
    }

    fn is_right(&self) -> bool {
        let wanted = Glass::new(self.wanted.clone(), Geometry::LCD_16X2, Default::default());
        self.bench.glass().dots(BlinkPhase::Block) == wanted.dots(BlinkPhase::Block)
    }
}

#[test]
fn it_writes_only_what_differs() {
    let mut rig = Rig::new();
    rig.wanted.ddram_mut()[..6].copy_from_slice(b"Cooler");
    let expected = [0x80, b'C', 0x82, b'o', 0x88];
    let expected =
        expected.map(|byte| if byte < 0x80 { Transfer::Data(byte) } else { Transfer::Instruction(byte) });
    assert_eq!(rig.settle(), expected);
    assert!(rig.is_right());
}

#[test]
fn a_refresh_heals_any_stray_strobe_and_a_power_cut() {
    for nibble in (0..16).map(Some).chain([None]) {
        let mut rig = Rig::new();
        match nibble {
            Some(nibble) => rig.write(Transfer::Nibble(nibble)),
            None => rig.bench.power_cycle(),
        }
        rig.wait(Timing::POWER_ON_US);
        b"61.5 C".iter().for_each(|&byte| rig.wanted.write(byte));
        rig.settle();
        assert!(!rig.is_right());
        rig.mirror.refresh();
        rig.settle();
        assert!(rig.is_right(), "after {nibble:?}");
    }
}

#[test]
fn a_refresh_never_clears_and_hides_the_cursor_while_it_wanders() {
    let mut rig = Rig::new();
    let (rows, cursor) = (rig.bench.glass().rows(), rig.bench.glass().cursor());
    rig.mirror.refresh();
    let mut wrong_for = std::time::Duration::ZERO;
    loop {
        let (glass, before) = (rig.bench.glass(), rig.bench.elapsed());
        assert!(!glass.registers().display_control().underline || glass.cursor() == cursor);
        let Some(transfer) = rig.step() else { break };
        assert_ne!(transfer, Instruction::Clear.into());
        if rig.bench.glass().rows() != rows {
            wrong_for += rig.bench.elapsed() - before;
        }
    }
    assert!(rig.is_right() && wrong_for.as_millis() < 10, "{wrong_for:?}");
}

#[test]
fn endless_changes_starve_nothing() {
    let mut rig = Rig::new();
    rig.bench.power_cycle();
    rig.wait(Timing::POWER_ON_US);
    rig.mirror.refresh();
    for round in 0..2000_u32 {
        rig.wanted.ddram_mut()[..40].fill(round as u8);
        rig.wanted.execute(Instruction::from_byte(0x18));
        rig.step();
    }
    let glass = rig.bench.glass();
    assert_eq!(
        (glass.registers().cgram(), glass.registers().display_control()),
        (rig.wanted.cgram(), rig.wanted.display_control())
    );
}
