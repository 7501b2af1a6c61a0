//! Resets the chip if the loop stops for a quarter of a second.

use avr_device::asm;

use crate::chip;

/// Call it first, with interrupts off: after its own reset the watchdog stays on, with a time-out of 16 ms.
pub fn start() {
    // Not every bootloader clears the cause of the reset, and a stale WDRF would keep the watchdog on inside it.
    chip::cpu().mcusr().reset();
    asm::wdr();
    let watchdog = chip::watchdog();
    // The second write must come within four cycles of the first.
    watchdog.wdtcsr().write(|w| w.wdce().set_bit().wde().set_bit());
    watchdog.wdtcsr().write(|w| w.wde().set_bit().wdpl().cycles_32k());
}
