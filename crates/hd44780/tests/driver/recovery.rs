//! Errors, and initialisation from whatever state they leave.

use std::{
    fmt::Debug,
    pin::pin,
    task::{Context, Waker},
};

use embedded_hal::{
    delay::DelayNs,
    digital::{self, OutputPin},
    i2c::{ErrorKind, NoAcknowledgeSource},
};
use lcdkit_hd44780::{Bus, Error, Geometry, Instruction, Lcd, Parallel, Pcf8574, Transfer, asynch};
use lcdkit_sim::{
    assert_screen,
    bench::{Bench, Line},
};

use crate::{four_bit, on_every_bus, ready, worst_case};

const SIZE: Geometry = Geometry::LCD_20X4;

fn restart<B: Bus<Error: Debug>>(bench: &Bench, bus: B) {
    let mut lcd = Lcd::new(bus, bench.delay(), SIZE);
    lcd.init().unwrap();
    lcd.print("one\ntwo\nthree").unwrap();
    assert_screen!(bench, ["one", "two", "three"]);
    bench.assert_no_findings();
}

/// A chip in 4-bit mode with every mode set wrongly, and perhaps holding half a byte.
fn left_behind(half_byte: Option<(bool, u8)>) -> Bench {
    let (bench, mut lcd) = ready(SIZE);
    lcd.print("stale").unwrap();
    for byte in [0x05, 0x18, 0x0B, 0x24, 0x48] {
        lcd.send(Instruction::from_byte(byte)).unwrap();
    }
    match half_byte {
        None => {}
        Some((false, nibble)) => lcd.send(Transfer::Nibble(nibble)).unwrap(),
        Some((true, nibble)) => {
            // An 8-bit write is one strobe, which this chip takes for half of a byte.
            let mut wide = Parallel::new(bench.rs(), bench.enable(), bench.data8());
            wide.write(Transfer::Data(nibble << 4 | 0x0F), &mut bench.delay()).unwrap();
        }
    }
    bench
}

#[test]
fn init_works_from_power_on_and_from_either_width_and_any_half_byte() {
    on_every_bus!(worst_case(SIZE), restart);
    on_every_bus!(left_behind(None), restart);
    for half_byte in (0..16).flat_map(|nibble| [(false, nibble), (true, nibble)]) {
        on_every_bus!(left_behind(Some(half_byte)), restart);
    }
}

#[test]
fn init_works_with_e_left_high_in_a_read() {
    let bench = left_behind(None);
    for line in [Line::D4, Line::D5, Line::D6, Line::D7, Line::Rw, Line::Enable] {
        bench.pin(line).set_high().unwrap();
        bench.delay().delay_us(1);
    }
    restart(&bench, four_bit(&bench));
}

#[test]
fn init_brings_back_a_display_that_lost_power() {
    let (bench, mut lcd) = ready(SIZE);
    bench.power_cycle();
    lcd.init().and_then(|()| lcd.print("back")).unwrap();
    assert_screen!(bench, ["back"]);
    bench.assert_no_findings();
}

#[test]
fn an_i2c_error_at_any_byte_is_returned_and_init_recovers() {
    for bytes in 0..24 {
        let bench = worst_case(SIZE);
        let mut lcd = Lcd::new(Pcf8574::new(bench.i2c(), 0x27), bench.delay(), SIZE);
        lcd.init().unwrap();
        bench.i2c().fail_after(bytes);
        let missed = Error::Bus(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data));
        assert_eq!(write!(lcd, "cut {}", 123), Err(missed));
        restart(&bench, lcd.release().0);
    }
}

#[test]
fn a_wrong_address_is_an_error() {
    let bench = worst_case(SIZE);
    let result = Lcd::new(Pcf8574::new(bench.i2c(), 0x3F), bench.delay(), SIZE).init();
    assert_eq!(result, Err(Error::Bus(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address))));
}

#[test]
fn a_pin_error_is_returned() {
    struct Broken;

    impl digital::ErrorType for Broken {
        type Error = digital::ErrorKind;
    }

    impl OutputPin for Broken {
        fn set_low(&mut self) -> Result<(), Self::Error> {
            Ok(())
        }

        fn set_high(&mut self) -> Result<(), Self::Error> {
            Err(digital::ErrorKind::Other)
        }
    }

    let bus = Parallel::new(Broken, Broken, (Broken, Broken, Broken, Broken));
    let mut lcd = Lcd::new(bus, worst_case(SIZE).delay(), SIZE);
    assert_eq!(lcd.init(), Err(Error::Bus(digital::ErrorKind::Other)));
    assert_eq!(core::fmt::Write::write_str(&mut lcd, "x"), Err(core::fmt::Error));
}

#[test]
fn init_recovers_from_a_future_dropped_at_any_point() {
    for polls in 1..16 {
        let (bench, _) = ready(SIZE);
        let mut lcd = asynch::Lcd::new(four_bit(&bench), bench.delay(), SIZE);
        {
            let mut printing = pin!(lcd.print("dropped"));
            for _ in 0..polls {
                assert!(printing.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
            }
        }
        restart(&bench, lcd.release().0);
    }
}
