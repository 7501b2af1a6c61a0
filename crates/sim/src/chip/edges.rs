//! The nanosecond rules around E (figures 25 and 26, p. 58).

use super::{Pins, fault::Fault, log::Log};

/// When each line last moved. `None` means not since the simulation began.
#[derive(Clone, Debug, Default)]
pub(super) struct Edges {
    rose: Option<u64>,
    address_moved: Option<u64>,
    data_moved: Option<u64>,
    /// When E fell, until RS or R/W next moves.
    address_held: Option<u64>,
    /// When E fell for a write, until the data next moves.
    data_held: Option<u64>,
}

impl Edges {
    pub(super) fn rose(&self) -> Option<u64> {
        self.rose
    }

    /// Of lines that move together, E is taken to fall first and rise last. `data_lines` are those in use.
    #[inline]
    pub(super) fn judge(&mut self, now: u64, old: Pins, new: Pins, data_lines: u8, log: &mut Log) {
        let limits = log.options.supply.limits();
        if old.e && !new.e {
            log.require(self.rose, now, limits.enable_pulse, Fault::EnablePulse);
            if !old.rw {
                log.require(self.data_moved, now, limits.data_setup, Fault::DataSetup);
            }
            self.address_held = Some(now);
            self.data_held = (!old.rw).then_some(now);
        }
        if (old.rs, old.rw) != (new.rs, new.rw) {
            log.require(self.address_held.take(), now, limits.address_hold, Fault::AddressHold);
            if let (true, Some(rose)) = (old.e && new.e, self.rose) {
                log.report(now, Fault::AddressWhileEnabled(now - rose));
            }
            self.address_moved = Some(now);
        }
        if (old.levels() ^ new.levels()) & data_lines != 0 {
            log.require(self.data_held.take(), now, limits.data_hold, Fault::DataHold);
            self.data_moved = Some(now);
        }
        if !old.e && new.e {
            log.require(self.rose, now, limits.enable_cycle, Fault::EnableCycle);
            if log.options.latched && self.address_moved == Some(now) {
                log.report(now, Fault::AddressSetup(0));
            } else {
                log.require(self.address_moved, now, limits.address_setup, Fault::AddressSetup);
            }
            self.rose = Some(now);
        }
    }
}
