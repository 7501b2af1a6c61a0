//! Normal polarity, in on D0 and out on D1.
//!
//! The transmitter has no interrupt. The loop feeds it, and so does each byte that comes in, which keeps the line full
//! while a flood holds the loop up. So UCSR0B is left alone, at each write of which avr8js drops an unread byte.

use avr_device::interrupt;

use super::{OUTPUT, deliver};
use crate::chip;

pub fn start(bit_ticks: u16) {
    let (usart, port) = (chip::usart(), chip::port_d());
    // The pull-up keeps a loose input quiet, and the port keeps the output idle while the transmitter is off.
    port.portd().modify(|_, w| w.pd0().set_bit().pd1().set_bit());
    port.ddrd().modify(|_, w| w.pd1().set_bit());
    usart.ucsr0b().write(|w| w.rxen0().set_bit());
    // Single speed samples each bit twice as finely, and reaches 300 baud. Double speed has the rates between.
    let double_speed = bit_ticks % 2 == 1 && bit_ticks < 4096;
    let divisor = if double_speed { bit_ticks } else { bit_ticks / 2 };
    usart.ucsr0a().write(|w| w.u2x0().bit(double_speed));
    usart.ubrr0().write(|w| w.set(divisor - 1));
    usart.ucsr0c().write(|w| w.ucsz0().chr8());
    // The chip has UDRE up by now. avr8js raises it only when TXEN rises, and simavr only when UDRIE does.
    interrupt::free(|_| {
        usart.ucsr0b().write(|w| w.rxen0().set_bit().txen0().set_bit().udrie0().set_bit());
        usart.ucsr0b().write(|w| w.rxen0().set_bit().txen0().set_bit().rxcie0().set_bit());
    });
}

/// Sends the next byte, if there is one and the transmitter has room.
#[inline(never)]
pub fn keep_sending() {
    interrupt::free(|_| feed_transmitter());
}

/// Interrupts must be off, since the queue has room for only one reader.
#[inline(always)]
fn feed_transmitter() {
    let usart = chip::usart();
    if !OUTPUT.is_empty()
        && usart.ucsr0a().read().udre0().bit()
        && let Some(byte) = OUTPUT.pop()
    {
        usart.udr0().write(|w| w.set(byte));
    }
}

#[interrupt(atmega328p)]
fn USART_RX() {
    let usart = chip::usart();
    // Reading the byte takes its flags away.
    let has_stop_bit = usart.ucsr0a().read().fe0().bit_is_clear();
    deliver(usart.udr0().read().bits(), has_stop_bit);
    feed_transmitter();
}
