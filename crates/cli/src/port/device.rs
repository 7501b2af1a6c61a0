//! Serial devices, and why one will not open.

use std::{
    io::{self, ErrorKind},
    path::Path,
    time::Duration,
};

use anyhow::{Result, anyhow};
use lcdkit_serial::Baud;
use serial2::{KeepSettings, SerialPort};

/// Only a port that has stalled takes this long to make room.
const WRITE_PATIENCE: Duration = Duration::from_secs(30);
/// Some systems list dozens of ports that have no hardware behind them.
const MOST_LISTED: usize = 12;

pub(super) fn open(path: &Path, baud: Baud) -> Result<SerialPort> {
    // The settings wait until the port is known to be free.
    let opened = SerialPort::open(path, KeepSettings).and_then(|device| lock(&device).map(|()| device));
    let mut device = opened.map_err(|error| {
        anyhow!("cannot open {}: {}; {}", path.display(), cause(path, &error), ports_found())
    })?;
    set_up(&mut device, baud).map_err(|error| {
        anyhow!("cannot set {} to {baud} baud: {error}; try another rate", path.display())
    })?;
    Ok(device)
}

fn set_up(device: &mut SerialPort, baud: Baud) -> io::Result<()> {
    let mut settings = device.get_configuration()?;
    settings.set_raw();
    settings.set_baud_rate(baud.bits_per_second())?;
    device.set_configuration(&settings)?;
    device.set_write_timeout(WRITE_PATIENCE)
}

pub(super) fn read(device: &mut SerialPort, buffer: &mut [u8], patience: Duration) -> io::Result<usize> {
    // Windows takes a time-out of zero to mean none.
    device.set_read_timeout(if cfg!(windows) { patience.max(Duration::from_millis(1)) } else { patience })?;
    device.read(buffer)
}

fn cause(path: &Path, error: &io::Error) -> String {
    const BUSY: &str = "it is busy, so close the program that has it open";
    match error.kind() {
        ErrorKind::NotFound if path.to_string_lossy().contains(':') && !path.starts_with("/") => {
            "there is no such port, and a socket is written tcp://HOST:PORT".into()
        }
        ErrorKind::NotFound | ErrorKind::NotADirectory => {
            "there is no such port, so check the name and the cable".into()
        }
        ErrorKind::ResourceBusy | ErrorKind::WouldBlock => BUSY.into(),
        // Windows has no permissions for ports, and says this of one that is open.
        ErrorKind::PermissionDenied if cfg!(windows) => BUSY.into(),
        _ if path.is_file() || path.is_dir() => "it is not a serial port".into(),
        ErrorKind::PermissionDenied => {
            "permission is denied, so join the group that owns it (often dialout) and log in again".into()
        }
        _ => format!("it does not work as a serial port ({error})"),
    }
}

fn ports_found() -> String {
    let mut ports = SerialPort::available_ports().unwrap_or_default();
    // A board on USB is more likely to be meant than a port on the motherboard.
    ports.sort_by_key(|port| (port.to_string_lossy().contains("ttyS"), port.clone()));
    let names: Vec<_> = ports.iter().take(MOST_LISTED).map(|port| port.display().to_string()).collect();
    match ports.len() {
        0 => "no serial ports were found (`lcdkit serve` makes a virtual one)".into(),
        1..=MOST_LISTED => format!("the ports found are {}", names.join(", ")),
        count => format!("the ports found are {} and {} more", names.join(", "), count - MOST_LISTED),
    }
}

/// Respects a terminal program's lock. Ours is shared, so that `print` and `keys` can run side by side.
#[cfg(unix)]
fn lock(device: &SerialPort) -> io::Result<()> {
    use rustix::{fs::FlockOperation, io::Errno};

    match rustix::fs::flock(device, FlockOperation::NonBlockingLockShared) {
        Err(busy @ Errno::WOULDBLOCK) => Err(busy.into()),
        _ => Ok(()),
    }
}

/// Windows opens every port for one program alone.
#[cfg(not(unix))]
fn lock(_: &SerialPort) -> io::Result<()> {
    Ok(())
}

/// An Arduino resets when DTR rises. This keeps DTR up after the port closes, and says whether it has just risen.
#[cfg(unix)]
pub(super) fn keep_dtr_up(device: &SerialPort) -> bool {
    use rustix::termios::{ControlModes, OptionalActions, tcgetattr, tcsetattr};

    let Ok(mut settings) = tcgetattr(device) else { return false };
    let was_down = settings.control_modes.contains(ControlModes::HUPCL);
    if was_down {
        settings.control_modes.remove(ControlModes::HUPCL);
        // If this fails, the next run waits too.
        let _ = tcsetattr(device, OptionalActions::Now, &settings);
    }
    was_down
}

#[cfg(not(unix))]
pub(super) fn keep_dtr_up(_: &SerialPort) -> bool {
    false
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// Tests may run as root, whom no permission stops.
    #[test]
    fn a_forbidden_port_names_the_cure() {
        let cause = cause(Path::new("/dev/ttyUSB0"), &ErrorKind::PermissionDenied.into());
        assert!(cause.contains("permission is denied") && cause.contains("dialout"), "{cause}");
    }
}
