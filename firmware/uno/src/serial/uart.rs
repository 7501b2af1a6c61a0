//! Normal polarity, in on D0 and out on D1.

use avr_device::interrupt;

use super::{OUTPUT, deliver};
use crate::chip;

pub fn start(bit_ticks: u16) {
    let usart = chip::usart();
    // Single speed samples each bit twice as finely, and reaches 300 baud. Double speed has the rates between.
    let double_speed = bit_ticks % 2 == 1 && bit_ticks < 4096;
    let divisor = if double_speed { bit_ticks } else { bit_ticks / 2 };
    usart.ucsr0a().write(|w| w.u2x0().bit(double_speed));
    usart.ubrr0().write(|w| w.set(divisor - 1));
    usart.ucsr0c().write(|w| w.ucsz0().chr8());
    // The pull-up keeps a loose input quiet.
    chip::port_d().portd().modify(|_, w| w.pd0().set_bit());
    wake_sender();
}

pub fn wake_sender() {
    enable(true);
}

#[inline(always)]
fn enable(has_output: bool) {
    chip::usart()
        .ucsr0b()
        .write(|w| w.rxen0().set_bit().txen0().set_bit().rxcie0().set_bit().udrie0().bit(has_output));
}

#[interrupt(atmega328p)]
fn USART_RX() {
    let usart = chip::usart();
    // Reading the byte takes its flags away.
    let has_stop_bit = usart.ucsr0a().read().fe0().bit_is_clear();
    deliver(usart.udr0().read().bits(), has_stop_bit);
}

#[interrupt(atmega328p)]
fn USART_UDRE() {
    if let Some(byte) = OUTPUT.pop() {
        chip::usart().udr0().write(|w| w.set(byte));
    }
    if OUTPUT.is_empty() {
        enable(false);
    }
}
