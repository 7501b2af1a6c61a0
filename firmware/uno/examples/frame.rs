//! The blocking driver on an Uno with an LCD keypad shield. It draws one 16x2 frame, with D3 low meanwhile.
//!
//! The pins are six ordinary `OutputPin`s and the delay is a counted loop, as a HAL would give them.

#![no_std]
#![no_main]
#![feature(asm_experimental_arch)]

use core::{arch::asm, convert::Infallible, hint::black_box, panic::PanicInfo};

use avr_device::atmega328p::{PORTB, PORTD, Peripherals};
use embedded_hal::{
    delay::DelayNs,
    digital::{ErrorType, OutputPin},
};
use lcdkit_hd44780::{Geometry, Lcd, Parallel};

const FRAME: &str = "Sixteen columns,two rows: 32 in.";

#[avr_device::entry]
fn main() -> ! {
    // SAFETY: nothing else uses the ports, and interrupts stay off.
    let Peripherals { PORTB: b, PORTD: d, .. } = unsafe { Peripherals::steal() };
    d.portd().write(|w| w.pd3().set_bit());
    d.ddrd().write(|w| w.pd3().set_bit().pd4().set_bit().pd5().set_bit().pd6().set_bit().pd7().set_bit());
    b.ddrb().write(|w| w.pb0().set_bit().pb1().set_bit());

    let bus = Parallel::new(D8(&b), D9(&b), (D4(&d), D5(&d), D6(&d), D7(&d)));
    // Hidden from the optimiser, so that the time is that of any text on any display.
    let (size, frame) = black_box((Geometry::LCD_16X2, FRAME));
    let mut lcd = Lcd::new(bus, Delay, size);
    if lcd.init().is_ok() && D3(&d).set_low().is_ok() && lcd.print_at(0, 0, frame).is_ok() {
        let Ok(()) = D3(&d).set_high();
    }
    loop {
        avr_device::asm::sleep();
    }
}

macro_rules! pins {
    ($($name:ident: $port:ident.$register:ident.$bit:ident,)*) => {$(
        struct $name<'a>(&'a $port);

        impl ErrorType for $name<'_> {
            type Error = Infallible;
        }

        impl OutputPin for $name<'_> {
            fn set_low(&mut self) -> Result<(), Infallible> {
                self.0.$register().modify(|_, w| w.$bit().clear_bit());
                Ok(())
            }

            fn set_high(&mut self) -> Result<(), Infallible> {
                self.0.$register().modify(|_, w| w.$bit().set_bit());
                Ok(())
            }
        }
    )*};
}

pins! {
    D3: PORTD.portd.pd3,
    D4: PORTD.portd.pd4,
    D5: PORTD.portd.pd5,
    D6: PORTD.portd.pd6,
    D7: PORTD.portd.pd7,
    D8: PORTB.portb.pb0,
    D9: PORTB.portb.pb1,
}

/// Counts turns of four cycles. Its own overhead comes on top, so it is never short.
struct Delay;

const TURNS_PER_US: u16 = 4;
const LONGEST_SPIN_US: u16 = u16::MAX / TURNS_PER_US;

impl DelayNs for Delay {
    #[inline(always)]
    fn delay_ns(&mut self, ns: u32) {
        self.delay_us(ns / 1000);
        spin(((ns % 1000) as u16 * TURNS_PER_US).div_ceil(1000));
    }

    #[inline(always)]
    fn delay_us(&mut self, mut us: u32) {
        while us > LONGEST_SPIN_US.into() {
            spin(LONGEST_SPIN_US * TURNS_PER_US);
            us -= u32::from(LONGEST_SPIN_US);
        }
        spin(us as u16 * TURNS_PER_US);
    }
}

#[inline(always)]
fn spin(turns: u16) {
    if turns > 0 {
        // SAFETY: it only counts a register pair down.
        unsafe { asm!("1: sbiw {0}, 1", "brne 1b", inout(reg_iw) turns => _, options(nomem, nostack)) };
    }
}

#[panic_handler]
fn panic(_: &PanicInfo) -> ! {
    loop {}
}
