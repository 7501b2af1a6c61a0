//! A PC's serial port and clock, behind the traits that a microcontroller's HAL has already.

use std::{env, io, thread, time::Duration};

use anyhow::{Context, Result};
use embedded_hal::delay::DelayNs;
use lcdkit_serial::hd44780::Geometry;
use lcdkit_serial::{Dialect, host::Host};
use serial2::SerialPort;

pub(crate) type Lcd = Host<Port, Sleep>;

/// Opens the 16x2 module that the arguments name: `PORT [DIALECT]`.
pub(crate) fn open_from_arguments() -> Result<Lcd> {
    let path = env::args().nth(1).context("give a serial port, and perhaps a dialect")?;
    let dialect: Dialect = env::args().nth(2).map(|name| name.parse()).transpose()?.unwrap_or_default();
    let mut device = SerialPort::open(&path, dialect.default_baud().bits_per_second())
        .with_context(|| format!("cannot open {path}"))?;
    device.set_read_timeout(Duration::from_millis(1))?;
    Ok(Host::new(Port { device, unread: None }, Sleep, dialect, Geometry::LCD_16X2))
}

pub(crate) struct Port {
    device: SerialPort,
    unread: Option<u8>,
}

impl embedded_io::ErrorType for Port {
    type Error = io::Error;
}

impl embedded_io::Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.device.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.device.flush()
    }
}

impl embedded_io::ReadReady for Port {
    fn read_ready(&mut self) -> io::Result<bool> {
        if self.unread.is_none() {
            let mut byte = [0];
            match self.device.read_exact(&mut byte) {
                Err(error) if error.kind() == io::ErrorKind::TimedOut => {}
                result => self.unread = result.map(|()| Some(byte[0]))?,
            }
        }
        Ok(self.unread.is_some())
    }
}

impl embedded_io::Read for Port {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        while !embedded_io::ReadReady::read_ready(self)? {}
        *first = self.unread.take().unwrap_or_default();
        Ok(1)
    }
}

pub(crate) struct Sleep;

impl DelayNs for Sleep {
    fn delay_ns(&mut self, ns: u32) {
        thread::sleep(Duration::from_nanos(ns.into()));
    }
}
