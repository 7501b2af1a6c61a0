//! The vector table. It and both handlers are in RAM, so that the UART is served while the flash is being written.

use cortex_m::peripheral::{NVIC, SCB};
use rp2040_hal::pac::Interrupt;

use crate::{clock, uart};

/// The processor's own exceptions come before the chip's 32 interrupts.
const EXCEPTIONS: usize = 16;

#[repr(C, align(256))]
struct Vectors([extern "C" fn(); EXCEPTIONS + 32]);

// SAFETY: `.data` is copied to RAM before `main`.
#[unsafe(link_section = ".data.vectors")]
static VECTORS: Vectors = {
    let mut handlers = [on_fault as extern "C" fn(); EXCEPTIONS + 32];
    handlers[EXCEPTIONS + Interrupt::TIMER_IRQ_0 as usize] = clock::on_alarm;
    handlers[EXCEPTIONS + Interrupt::UART0_IRQ as usize] = uart::on_input;
    Vectors(handlers)
};

/// No other interrupt may ever be enabled, unless its handler is in RAM too.
pub fn start() {
    // SAFETY: the table is whole and aligned, and no critical section counts on these interrupts being masked.
    unsafe {
        (*SCB::PTR).vtor.write(&raw const VECTORS as u32);
        cortex_m::asm::dsb();
        NVIC::unmask(Interrupt::TIMER_IRQ_0);
        NVIC::unmask(Interrupt::UART0_IRQ);
    }
}

extern "C" fn on_fault() {
    panic!("a fault");
}
