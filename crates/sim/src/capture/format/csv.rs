//! The rows of a CSV export.

use std::io::{self, Read, Take};

use csv::{ByteRecord, Reader, ReaderBuilder};

use super::{
    Ending, MAX_ITEM_BYTES,
    table::{Clock, Table, level},
};
use crate::capture::{CaptureError, SampleRate, error::excerpt, lines::Sample, wiring::Tap};
use crate::finding::Nanos;

const DAY_SECONDS: f64 = 86_400.0;

pub(crate) struct Rows<'a> {
    table: Table,
    /// The limit is renewed for each row, so that an open quote cannot swallow the file.
    reader: Reader<Take<Box<dyn Read + 'a>>>,
    row: ByteRecord,
}

impl<'a> Rows<'a> {
    pub(super) fn new(table: Table, body: Box<dyn Read + 'a>) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(table.separator).has_headers(false).flexible(true).buffer_capacity(64 * 1024);
        Self { table, reader: builder.from_reader(body.take(0)), row: ByteRecord::new() }
    }

    pub(super) fn play<E: From<CaptureError>>(
        mut self,
        taps: &[Tap],
        rate: Option<SampleRate>,
        sink: &mut impl FnMut(Sample) -> Result<(), E>,
    ) -> Result<Ending, E> {
        let mut timeline = Timeline::new(self.table.clock, rate)?;
        let mut ending = Ending::default();
        let mut levels = 0;
        while self.advance()? {
            match self
                .levels(taps, levels)
                .and_then(|levels| Ok(Sample { at_ns: timeline.next(&self.row[0])?, levels }))
            {
                Ok(sample) => {
                    levels = sample.levels;
                    sink(sample)?;
                }
                Err(what) => {
                    let line = self.line();
                    if self.advance()? {
                        return Err(CaptureError::Malformed(format!("line {line} has {what}")).into());
                    }
                    ending.cut = Some(format!("in line {line}"));
                }
            }
        }
        if let Some(origin @ ..0.0) = timeline.origin_ns {
            let before = Nanos(-origin as u64);
            ending
                .notes
                .push(format!("times count from the first row, which is {before} before the trigger"));
        }
        Ok(ending)
    }

    /// Moves to the next row that is not blank or a comment.
    #[inline]
    fn advance(&mut self) -> Result<bool, CaptureError> {
        loop {
            self.reader.get_mut().set_limit(MAX_ITEM_BYTES as u64);
            let found = self.reader.read_byte_record(&mut self.row).map_err(io::Error::from)?;
            if self.reader.get_ref().limit() == 0 {
                return Err(CaptureError::Malformed(format!("line {} is over 1 MiB long", self.line())));
            }
            if !found || !matches!(self.row.as_slice().trim_ascii_start(), [] | [b';' | b'#' | 0, ..]) {
                return Ok(found);
            }
        }
    }

    #[inline]
    fn levels(&self, taps: &[Tap], before: u16) -> Result<u16, String> {
        let first = usize::from(self.table.clock != Clock::Rows);
        taps.iter().try_fold(before, |levels, tap| {
            let field = self.row.get(first + tap.channel).ok_or("too few columns")?;
            let value = level(field)
                .ok_or_else(|| format!("'{}' where {} should be 0 or 1", excerpt(field), tap.line))?;
            Ok(tap.line.set(levels, value))
        })
    }

    fn line(&self) -> u64 {
        self.table.first_row_line + self.row.position().map_or(0, |position| position.line() - 1)
    }
}

/// Turns the first column into nanoseconds from 0.
struct Timeline {
    counts_rows: bool,
    unit_ns: f64,
    rows: u64,
    origin_ns: Option<f64>,
    last_ns: f64,
}

impl Timeline {
    fn new(clock: Clock, rate: Option<SampleRate>) -> Result<Self, CaptureError> {
        let unit_ns = match clock {
            Clock::Time { unit_ns } => unit_ns,
            Clock::Rows | Clock::SampleNumbers => rate.ok_or(CaptureError::NoSampleRate)?.period_ns(),
        };
        Ok(Self { counts_rows: clock == Clock::Rows, unit_ns, rows: 0, origin_ns: None, last_ns: f64::MIN })
    }

    #[inline]
    fn next(&mut self, field: &[u8]) -> Result<u64, String> {
        self.rows += 1;
        let (ns, is_date) = if self.counts_rows {
            ((self.rows - 1) as f64 * self.unit_ns, false)
        } else if let Some(number) = parse_number(field) {
            (number * self.unit_ns, false)
        } else {
            let ns =
                time_of_day(field).ok_or_else(|| format!("'{}' in place of a time", excerpt(field)))? * 1e9;
            let is_past_midnight = self.last_ns - ns > DAY_SECONDS * 1e9 / 2.0;
            (if is_past_midnight { ns + DAY_SECONDS * 1e9 } else { ns }, true)
        };
        if ns < std::mem::replace(&mut self.last_ns, ns) {
            return Err(format!("the time '{}', which is earlier than the row before", excerpt(field)));
        }
        let origin_ns = *self.origin_ns.get_or_insert(if is_date { ns } else { ns.min(0.0) });
        Ok((ns - origin_ns + 0.5) as u64)
    }
}

/// With a decimal point or a decimal comma.
#[inline]
fn parse_number(field: &[u8]) -> Option<f64> {
    let text = str::from_utf8(field.trim_ascii()).ok()?;
    let number = text.parse().or_else(|_| text.replace(',', ".").replace('−', "-").parse()).ok();
    number.filter(|number: &f64| number.is_finite())
}

/// The seconds since midnight in an ISO 8601 time such as `2024-03-04T12:00:01.000000125+00:00`.
fn time_of_day(field: &[u8]) -> Option<f64> {
    let (_, time) = str::from_utf8(field.trim_ascii()).ok()?.split_once(['T', ' '])?;
    let mut parts = time.split(['+', '-', 'Z']).next()?.split(':').map(|part| parse_number(part.as_bytes()));
    Some((parts.next()?? * 60.0 + parts.next()??) * 60.0 + parts.next()??)
}
