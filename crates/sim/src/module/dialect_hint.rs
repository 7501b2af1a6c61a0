//! Notices a stream that was written for another dialect. The opcodes clash, so it only ever says so.

use lcdkit_serial::{Dialect, Settings};

use crate::{Finding, Rule};

const SAMPLE_BYTES: usize = 4096;

#[derive(Clone, Debug, Default)]
pub(super) struct DialectHint {
    sample: Vec<u8>,
    finding: Option<Finding>,
}

impl DialectHint {
    /// Judges the stream again, unless the sample is already full.
    pub(super) fn take(&mut self, bytes: &[u8], settings: &Settings, at_ns: u64) {
        let room = SAMPLE_BYTES - self.sample.len();
        if room == 0 || bytes.is_empty() {
            return;
        }
        self.sample.extend(bytes.iter().take(room));
        let fits: Vec<_> = settings.dialect().better_fits(&self.sample, settings.size()).collect();
        let at_ns = self.finding.as_ref().map_or(at_ns, |finding| finding.at_ns);
        self.finding = describe(settings.dialect(), &fits, at_ns);
    }

    /// Makes room to judge the next host, if the last one was no trouble.
    pub(super) fn renew(&mut self) {
        if self.sample.len() == SAMPLE_BYTES && self.finding.is_none() {
            self.sample.clear();
        }
    }

    pub(super) fn finding(&self) -> Option<&Finding> {
        self.finding.as_ref()
    }
}

fn describe(current: Dialect, fits: &[Dialect], at_ns: u64) -> Option<Finding> {
    let either = |words: fn(&Dialect) -> String| fits.iter().map(words).collect::<Vec<_>>().join(" or ");
    (!fits.is_empty()).then(|| {
        Finding::new(
            Rule::WrongDialect,
            at_ns,
            format!("these bytes look like {}, not {current}", either(Dialect::to_string)),
            "Commands show as stray characters, or do something else.",
            format!("Try {}.", either(|dialect| format!("--dialect {dialect}"))),
        )
    })
}
