//! Time, from timer 1 running freely.

use avr_device::{asm, interrupt};
use embedded_hal::delay::DelayNs;

use crate::chip;

pub const CYCLES_PER_SECOND: u32 = 16_000_000;
pub const CYCLES_PER_TICK: u16 = 8;
pub const TICKS_PER_SECOND: u32 = CYCLES_PER_SECOND / CYCLES_PER_TICK as u32;
const TICKS_PER_US: u16 = (TICKS_PER_SECOND / 1_000_000) as u16;

/// The timer wraps every 32 ms. The loop reads it far more often, so no interrupt has to count the wraps.
pub struct Clock {
    counted_ticks: u16,
    now_us: u32,
}

impl Clock {
    pub fn start() -> Self {
        chip::timer().tccr1b().write(|w| w.cs1().prescale_8());
        Self { counted_ticks: 0, now_us: 0 }
    }

    #[inline(never)]
    pub fn now_us(&mut self) -> u32 {
        let elapsed_us = ticks().wrapping_sub(self.counted_ticks) / TICKS_PER_US;
        self.counted_ticks = self.counted_ticks.wrapping_add(elapsed_us * TICKS_PER_US);
        self.now_us = self.now_us.wrapping_add(elapsed_us.into());
        self.now_us
    }
}

#[inline(always)]
pub fn ticks() -> u16 {
    // All of the timer's 16-bit registers share one latch for their high byte.
    interrupt::free(|_| chip::timer().tcnt1().read().bits())
}

/// Busy waiting, for the fractions of a microsecond in a strobe.
pub struct Delay;

impl DelayNs for Delay {
    #[inline(always)]
    fn delay_ns(&mut self, ns: u32) {
        const CYCLE_NS: u32 = 1_000_000_000 / CYCLES_PER_SECOND;
        // The instruction that next changes a pin takes a cycle itself.
        if ns > CYCLE_NS {
            asm::delay_cycles(ns / CYCLE_NS);
        }
    }
}
