//! Bytes between an interrupt handler and the loop.

use core::sync::atomic::AtomicU8;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A ring for one writer and one reader. Its counts are single bytes, which keeps the handlers short.
pub struct Queue<const ROOM: usize> {
    pushed: AtomicU8,
    popped: AtomicU8,
    bytes: [AtomicU8; ROOM],
}

impl<const ROOM: usize> Queue<ROOM> {
    pub const fn new() -> Self {
        const { assert!(ROOM.is_power_of_two() && ROOM <= 128, "the counts must wrap in step with the ring") };
        Self { pushed: AtomicU8::new(0), popped: AtomicU8::new(0), bytes: [const { AtomicU8::new(0) }; ROOM] }
    }

    pub fn is_empty(&self) -> bool {
        self.pushed.load(Relaxed) == self.popped.load(Relaxed)
    }

    pub fn is_full(&self) -> bool {
        self.pushed.load(Relaxed).wrapping_sub(self.popped.load(Acquire)) == ROOM as u8
    }

    /// Says whether there was room.
    #[inline(always)]
    pub fn push(&self, byte: u8) -> bool {
        let pushed = self.pushed.load(Relaxed);
        let has_room = pushed.wrapping_sub(self.popped.load(Acquire)) != ROOM as u8;
        if has_room {
            self.bytes[usize::from(pushed) % ROOM].store(byte, Relaxed);
            self.pushed.store(pushed.wrapping_add(1), Release);
        }
        has_room
    }

    #[inline(always)]
    pub fn pop(&self) -> Option<u8> {
        let popped = self.popped.load(Relaxed);
        (popped != self.pushed.load(Acquire)).then(|| {
            let byte = self.bytes[usize::from(popped) % ROOM].load(Relaxed);
            self.popped.store(popped.wrapping_add(1), Release);
            byte
        })
    }
}
