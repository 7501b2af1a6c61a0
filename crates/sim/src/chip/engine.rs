//! The chip behind the bus: it carries out whole bytes, and is busy while it does.

use lcdkit_hd44780::{Address, Instruction, Registers, Source};

use super::{
    Access, ChipOptions, Operation,
    fault::{Fault, is_slow},
    log::Log,
    options::{RESET_NS, SLOWEST_KHZ, execution_ns},
};

/// What the chip did last.
#[derive(Clone, Copy, Debug)]
enum Work {
    /// Nothing that a host need still wait for.
    Done,
    Reset {
        since: u64,
    },
    Byte {
        since: u64,
        access: Access,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Engine {
    pub registers: Registers,
    work: Work,
    /// The data register, which a read returns before it fetches the next byte (p. 9).
    prefetched: u8,
    stale: bool,
    /// The execution times of fast and slow operations, which spares a division for each byte.
    durations: [u64; 2],
}

impl Engine {
    pub(super) fn new(registers: Registers, power_on_at: Option<u64>, options: &ChipOptions) -> Self {
        Self {
            prefetched: registers.peek(),
            registers,
            work: power_on_at.map_or(Work::Done, |since| Work::Reset { since }),
            stale: false,
            durations: [false, true].map(|slow| execution_ns(slow, options.oscillator_khz)),
        }
    }

    pub(super) fn ready_at(&self) -> u64 {
        match self.work {
            Work::Done => 0,
            Work::Reset { since } => since.saturating_add(RESET_NS),
            Work::Byte { since, access } => since.saturating_add(self.duration(access)),
        }
    }

    /// The byte that a read would return now.
    pub(super) fn output(&self, now: u64, operation: Operation) -> u8 {
        let (Address::Ddram(address) | Address::Cgram(address)) = self.registers.address();
        match operation {
            Operation::Status if now < self.ready_at() => Source::BUSY_FLAG | address,
            Operation::Status => address,
            _ => self.prefetched,
        }
    }

    /// The host saw the busy flag low, so its next write is not a timed one.
    pub(super) fn seen_ready(&mut self) {
        self.work = Work::Done;
    }

    /// Judges the first strobe of anything but a status read. Returns whether the chip takes it.
    #[inline]
    pub(super) fn admit(&self, now: u64, is_read: bool, log: &mut Log) -> bool {
        let options = log.options;
        let (fault, admitted) = match self.work {
            Work::Done => return true,
            Work::Reset { since } => match now - since {
                gap if is_read => return gap >= RESET_NS,
                gap if options.is_short(gap, RESET_NS) => (Fault::DuringReset { gap }, false),
                gap if options.is_short(gap, options.supply.limits().power_on) => {
                    (Fault::SoonAfterPowerOn { gap }, true)
                }
                _ => return true,
            },
            Work::Byte { since, access: after } => match now - since {
                gap if options.is_short(gap, self.duration(after)) => {
                    let paused_mid_byte = since - after.at_ns >= self.durations[0];
                    let fault = if is_read {
                        Fault::ReadWhileBusy { gap, after }
                    } else if paused_mid_byte && gap < self.durations[0] {
                        Fault::OutOfStep { gap, after }
                    } else {
                        Fault::Busy { gap, after }
                    };
                    (fault, false)
                }
                gap if !is_read && options.is_short(gap, execution_ns(is_slow(after), SLOWEST_KHZ)) => {
                    (Fault::SlowChip { gap, after }, true)
                }
                _ => return true,
            },
        };
        log.report(now, fault);
        admitted
    }

    #[inline]
    pub(super) fn execute(&mut self, now: u64, access: Access, log: &mut Log) {
        match access.operation {
            Operation::Status => return,
            Operation::Write => {
                self.registers.write(access.byte);
                (self.prefetched, self.stale) = (access.byte, true);
            }
            Operation::Read => {
                if self.stale {
                    log.report(access.at_ns, Fault::ReadAfterWrite);
                }
                // p. 31: a read moves the address counter, but never shifts the display.
                self.registers.execute(Instruction::MoveCursor(self.registers.entry_mode().direction));
                self.prefetch();
            }
            Operation::Instruction => {
                use Instruction::{Clear, Home, MoveCursor, SetCgramAddress, SetDdramAddress};
                let instruction = Instruction::from_byte(access.byte);
                self.registers.execute(instruction);
                if matches!(
                    instruction,
                    Clear | Home | MoveCursor(_) | SetCgramAddress(_) | SetDdramAddress(_)
                ) {
                    self.prefetch();
                }
            }
        }
        self.work = Work::Byte { since: now, access };
    }

    fn prefetch(&mut self) {
        (self.prefetched, self.stale) = (self.registers.peek(), false);
    }

    #[inline]
    fn duration(&self, access: Access) -> u64 {
        self.durations[usize::from(is_slow(access))]
    }
}
