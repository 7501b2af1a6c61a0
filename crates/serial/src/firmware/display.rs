//! Runs the mirror against a clock, without ever waiting for the LCD.

use lcdkit_hd44780::{Bus, Registers, Timing};

use super::Board;
use crate::{Mirror, Settings, settings::Flag};

const SLOW: Timing = Timing::for_oscillator_khz(130);

#[repr(C)]
#[derive(Clone, Debug)]
pub(super) struct Display {
    /// Sixteen bits of the clock are enough for any pause, and cheaper. A wrap can only lengthen one.
    paused_at_us: u16,
    pause_us: u16,
    /// Whether the mirror has found nothing to do since the last call of `recheck`.
    settled: bool,
    mirror: Mirror,
}

impl Display {
    /// The first pause is the LCD's power-on time.
    pub(super) const OFF: Self = Self {
        paused_at_us: 0,
        pause_us: Timing::POWER_ON_US,
        settled: false,
        mirror: Mirror::new(Timing::DATASHEET),
    };

    pub(super) fn power_on(&mut self, settings: &Settings, now_us: u16, board: &mut impl Board) {
        self.paused_at_us = now_us;
        if settings.flag(Flag::SlowLcd) {
            self.mirror.set_timing(SLOW);
        }
        let (bus, delay) = board.lcd();
        let _ = bus.reset(delay);
    }

    /// Takes note that the wanted state may have changed.
    pub(super) fn recheck(&mut self) {
        self.settled = false;
    }

    pub(super) fn refresh(&mut self) {
        self.mirror.refresh();
        self.recheck();
    }

    /// What is left of the LCD's pause, if there may be a transfer to make after it.
    pub(super) fn ready_in_us(&self, now_us: u32) -> Option<u16> {
        (!self.settled).then(|| self.pause_us.saturating_sub((now_us as u16).wrapping_sub(self.paused_at_us)))
    }

    /// Makes the next transfer, if there is one and the LCD is ready for it.
    pub(super) fn advance(&mut self, wanted: &Registers, board: &mut impl Board) {
        if self.settled || (board.now_us() as u16).wrapping_sub(self.paused_at_us) < self.pause_us {
            return;
        }
        let Some(step) = self.mirror.next_step(wanted) else {
            (self.settled, self.pause_us) = (true, 0);
            return;
        };
        let (bus, delay) = board.lcd();
        // There is nobody to tell of a failed transfer, and the next refresh makes it good.
        let _ = bus.write(step.transfer, delay).and_then(|()| bus.flush());
        // The clock may be about to step, so the pause gets one microsecond more.
        (self.paused_at_us, self.pause_us) = (board.now_us() as u16, step.pause_us + 1);
    }
}
