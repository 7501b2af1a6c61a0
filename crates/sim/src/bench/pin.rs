//! A microcontroller's pins.

use std::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin};

use super::{Bench, board::Board};

/// What a pin is wired to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "D0 to D7 are the datasheet's names")]
pub enum Line {
    D0,
    D1,
    D2,
    D3,
    D4,
    D5,
    D6,
    D7,
    /// Register select.
    Rs,
    /// Read or write.
    Rw,
    /// E.
    Enable,
    /// The backlight's transistor.
    Backlight,
    /// Nothing, for a driver that asks for a pin that this display lacks. It reads low.
    Unconnected,
}

impl Line {
    pub(super) const DATA: [Self; 8] =
        [Self::D0, Self::D1, Self::D2, Self::D3, Self::D4, Self::D5, Self::D6, Self::D7];

    /// Its bit of the data bus, or 0.
    fn mask(self) -> u8 {
        Self::DATA.iter().position(|&line| line == self).map_or(0, |bit| 1 << bit)
    }
}

/// An output and input pin. Each operation takes the bench's [pin time](Bench::with_pin_time_ns), and acts
/// at its end.
#[derive(Clone, Debug)]
pub struct Pin {
    bench: Bench,
    line: Line,
}

impl Pin {
    pub(super) fn new(bench: Bench, line: Line) -> Self {
        Self { bench, line }
    }

    /// Makes a data pin an input until it is next set, for code that turns push-pull pins around to read.
    pub fn float(&mut self) {
        self.operate(|board, line| {
            let mut pins = board.pins();
            pins.driven &= !line.mask();
            board.set_pins(pins);
        });
    }

    fn operate<T>(&self, operation: impl FnOnce(&mut Board, Line) -> T) -> T {
        let mut board = self.bench.board();
        let pin_time_ns = board.pin_time_ns;
        board.wait(pin_time_ns);
        operation(&mut board, self.line)
    }
}

fn set(board: &mut Board, line: Line, high: bool) {
    let mut pins = board.pins();
    match line {
        Line::Rs => pins.rs = high,
        Line::Rw => pins.rw = high,
        Line::Enable => pins.e = high,
        Line::Backlight => board.backlight = high,
        _ => {
            let with_bit = |bits: u8, on: bool| if on { bits | line.mask() } else { bits & !line.mask() };
            pins.data = with_bit(pins.data, high);
            pins.driven = with_bit(pins.driven, !(high && board.open_drain));
        }
    }
    board.set_pins(pins);
}

/// What the host has put on a line.
fn output(board: &mut Board, line: Line) -> bool {
    let pins = board.pins();
    match line {
        Line::Rs => pins.rs,
        Line::Rw => pins.rw,
        Line::Enable => pins.e,
        Line::Backlight => board.backlight,
        _ => pins.levels() & line.mask() != 0,
    }
}

fn input(board: &mut Board, line: Line) -> bool {
    match line.mask() {
        0 => output(board, line),
        mask => board.read_data() & mask != 0,
    }
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.operate(|board, line| set(board, line, false));
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.operate(|board, line| set(board, line, true));
        Ok(())
    }
}

impl StatefulOutputPin for Pin {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.operate(output))
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.operate(output))
    }
}

impl InputPin for Pin {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.operate(input))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.operate(input))
    }
}
