//! Noticing a host that has set the wrong rate. The bytes still get through, as they would not on a wire.

use std::time::Duration;

use lcdkit_serial::Baud;
use lcdkit_sim::{Finding, Rule};

/// A UART keeps in step with a rate that is off by one part in this many.
const TOLERANCE: u32 = 40;

/// The latest mismatch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WrongRate {
    pub(super) host: u32,
    module: Baud,
    at: Duration,
}

impl WrongRate {
    /// Judges the host's rate against the module's before and after its bytes.
    ///
    /// Either will do: a host that has just sent a command to change the rate may have switched already.
    pub(super) fn judge(last: Option<Self>, host: u32, module: [Baud; 2], at: Duration) -> Option<Self> {
        let fits = |baud: Baud| baud.bits_per_second().abs_diff(host) <= baud.bits_per_second() / TOLERANCE;
        if module.into_iter().any(fits) {
            return None;
        }
        let [_, module] = module;
        last.filter(|last| (last.host, last.module) == (host, module)).or(Some(Self { host, module, at }))
    }

    pub(super) fn finding(self) -> Finding {
        let Self { host, module, at } = self;
        let other_cure =
            Baud::new(host).map(|_| format!(", or start with --baud {host}")).unwrap_or_default();
        Finding::new(
            Rule::WrongBaud,
            at.as_nanos() as u64,
            format!("the host has set {host} baud, but the module is at {module}"),
            "a real module would show stray characters, or nothing",
            format!("set the host to {module} baud{other_cure}"),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_rate_and_a_rate_that_has_just_changed_both_pass() {
        let is_wrong = |host, rates: [u32; 2]| {
            WrongRate::judge(None, host, rates.map(|rate| Baud::new(rate).unwrap()), Duration::ZERO).is_some()
        };
        assert!(!is_wrong(9615, [9600, 9600]));
        assert!(!is_wrong(9600, [9600, 19_200]) && !is_wrong(19_200, [9600, 19_200]));
        assert!(is_wrong(10_000, [9600, 9600]) && is_wrong(9600, [19_200, 19_200]));
    }
}
