//! Counting the hosts that have the port open.

use std::{
    io,
    mem::MaybeUninit,
    os::fd::OwnedFd,
    path::Path,
    sync::{Mutex, PoisonError},
};

use rustix::{
    fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags},
    termios::{self, QueueSelector},
};

pub(super) struct Users {
    notices: OwnedFd,
    /// `None` once notices have been lost.
    count: Mutex<Option<usize>>,
}

impl Users {
    /// Starts counting from none.
    pub(super) fn watch(port: &Path) -> io::Result<Self> {
        let notices = inotify::init(CreateFlags::NONBLOCK)?;
        let opens_and_closes = WatchFlags::OPEN | WatchFlags::CLOSE;
        inotify::add_watch(&notices, port, opens_and_closes)?;
        // The kernel merges a notice with an equal one before it. The folder's notices keep the port's apart.
        inotify::add_watch(&notices, port.parent().unwrap_or(port), opens_and_closes)?;
        Ok(Self { notices, count: Mutex::new(Some(0)) })
    }

    /// Becomes readable when a host may have come or gone.
    pub(super) fn alarm(&self) -> &OwnedFd {
        &self.notices
    }

    /// Brings the count up to date, and acts unless it is 0. No clearing up happens meanwhile.
    pub(super) fn if_any(&self, port: &OwnedFd, act: impl FnOnce()) {
        let mut count = self.count.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = [MaybeUninit::uninit(); 1024];
        let mut reader = inotify::Reader::new(&self.notices, &mut buffer);
        while let Ok(notice) = reader.next() {
            *count = match notice.events() {
                _ if notice.file_name().is_some() => continue,
                kind if kind.contains(ReadFlags::ISDIR) => continue,
                kind if kind.contains(ReadFlags::QUEUE_OVERFLOW) => None,
                kind if kind.contains(ReadFlags::OPEN) => count.map(|count| count + 1),
                _ => count.and_then(|count| count.checked_sub(1)),
            };
            if *count == Some(0) {
                // A real port forgets its unread input and its exclusive lock on the last close.
                let _ = termios::tcflush(port, QueueSelector::IFlush);
                let _ = termios::ioctl_tiocnxcl(port);
            }
        }
        if *count != Some(0) {
            act();
        }
    }
}
