//! A channel that holds one value, the latest, so that a slow reader never holds up the writer.

use std::{
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

pub(super) fn channel<T>(first: T) -> (Writer<T>, Reader<T>) {
    let slot = Slot { value: Arc::new(first), version: 1, is_closed: false };
    let shared = Arc::new(Shared { slot: Mutex::new(slot), changed: Condvar::new() });
    (Writer(shared.clone()), Reader { shared, seen: 0 })
}

struct Shared<T> {
    slot: Mutex<Slot<T>>,
    changed: Condvar,
}

struct Slot<T> {
    value: Arc<T>,
    version: u64,
    is_closed: bool,
}

impl<T> Shared<T> {
    fn lock(&self) -> MutexGuard<'_, Slot<T>> {
        self.slot.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Dropping it ends every reader, after the last value.
pub(super) struct Writer<T>(Arc<Shared<T>>);

impl<T> Writer<T> {
    pub(super) fn publish(&self, value: T) {
        let mut slot = self.0.lock();
        slot.value = Arc::new(value);
        slot.version += 1;
        self.0.changed.notify_all();
    }
}

impl<T> Drop for Writer<T> {
    fn drop(&mut self) {
        self.0.lock().is_closed = true;
        self.0.changed.notify_all();
    }
}

/// Iterating waits for a value that this reader has not seen.
pub(super) struct Reader<T> {
    shared: Arc<Shared<T>>,
    seen: u64,
}

impl<T> Reader<T> {
    /// The next value, or the same one again if `patience` runs out first.
    pub(super) fn next_within(&mut self, patience: Duration) -> Option<Arc<T>> {
        let is_old = |slot: &mut Slot<T>| slot.version == self.seen && !slot.is_closed;
        let waited = self.shared.changed.wait_timeout_while(self.shared.lock(), patience, is_old);
        let (slot, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let has_ended = slot.is_closed && slot.version == self.seen;
        self.seen = slot.version;
        (!has_ended).then(|| slot.value.clone())
    }
}

impl<T> Iterator for Reader<T> {
    type Item = Arc<T>;

    fn next(&mut self) -> Option<Arc<T>> {
        self.next_within(Duration::MAX)
    }
}

impl<T> Clone for Reader<T> {
    fn clone(&self) -> Self {
        Self { shared: self.shared.clone(), seen: self.seen }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_reader_skips_to_the_last_value() {
        let (writer, mut reader) = channel(0);
        assert_eq!(reader.next().as_deref(), Some(&0));
        assert_eq!(reader.next_within(Duration::ZERO).as_deref(), Some(&0));
        (1..=1000).for_each(|value| writer.publish(value));
        drop(writer);
        assert_eq!(reader.map(|value| *value).collect::<Vec<_>>(), [1000]);
    }
}
