//! An I2C bus with a PCF8574 backpack on it.

use std::mem::discriminant;

use embedded_hal::i2c::{ErrorKind, ErrorType, NoAcknowledgeSource, Operation};
use lcdkit_hd44780::PinMap;

use super::{Bench, board::Board, delay::yield_once};
use crate::Pins;

/// Eight bits and the acknowledge.
const CLOCKS_PER_BYTE: u64 = 9;

/// A blocking and async I2C bus. A byte takes nine clocks, and a start or a stop one.
///
/// A real PCF8574 powers up with every port high, so that any driver's first write ends a harmless read.
/// Here the display's pins stay idle until that write, and no driver is blamed for it.
#[derive(Clone, Debug)]
pub struct I2c {
    bench: Bench,
    address: u8,
    map: PinMap,
    clock_ns: u64,
}

impl I2c {
    pub(super) fn new(bench: Bench) -> Self {
        Self { bench, address: 0x27, map: PinMap::ControlLow, clock_ns: 0 }.with_clock_khz(100)
    }

    /// Moves the backpack to another address. No other is acknowledged.
    #[must_use]
    pub fn with_address(self, address: u8) -> Self {
        Self { address, ..self }
    }

    /// Wires the backpack another way.
    #[must_use]
    pub fn with_pin_map(self, map: PinMap) -> Self {
        Self { map, ..self }
    }

    /// Sets the clock. 0 is taken as 1.
    #[must_use]
    pub fn with_clock_khz(self, khz: u16) -> Self {
        Self { clock_ns: 1_000_000_u64.div_ceil(khz.max(1).into()), ..self }
    }

    /// Makes the backpack take this many more data bytes and then miss one, to test how code meets an error.
    pub fn fail_after(&self, bytes: usize) {
        self.bench.board().acknowledges_left = Some(bytes);
    }

    fn run(&self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        let mut board = self.bench.board();
        let mut direction = None;
        let result = operations.iter_mut().try_for_each(|operation| {
            // Neighbours of one kind share a start and an address.
            if direction.replace(discriminant(operation)) != direction {
                board.wait((1 + CLOCKS_PER_BYTE) * self.clock_ns);
                if address != self.address {
                    return Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address));
                }
            }
            match operation {
                Operation::Write(bytes) => {
                    bytes.iter().try_for_each(|&port| self.write_port(&mut board, port))
                }
                Operation::Read(bytes) => {
                    bytes.fill_with(|| self.read_port(&mut board));
                    Ok(())
                }
            }
        });
        board.wait(self.clock_ns);
        result
    }

    /// The ports change at the acknowledge.
    fn write_port(&self, board: &mut Board, port: u8) -> Result<(), ErrorKind> {
        board.wait(CLOCKS_PER_BYTE * self.clock_ns);
        if let Some(left) = board.acknowledges_left.take() {
            let left = left.checked_sub(1).ok_or(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data))?;
            board.acknowledges_left = Some(left);
        }
        (board.port, board.backlight) = (port, port & self.map.backlight() != 0);
        board.set_pins(Pins::from_backpack(self.map, port));
        Ok(())
    }

    /// The ports are sampled at the acknowledge before the byte.
    fn read_port(&self, board: &mut Board) -> u8 {
        let pulled_low = self.map.data_to_port(!board.read_data());
        board.wait(CLOCKS_PER_BYTE * self.clock_ns);
        board.port & !pulled_low
    }
}

impl ErrorType for I2c {
    type Error = ErrorKind;
}

impl embedded_hal::i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        self.run(address, operations)
    }
}

impl embedded_hal_async::i2c::I2c for I2c {
    async fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        yield_once().await;
        self.run(address, operations)
    }
}
