//! How finely a capture tells the time.

use std::str::FromStr;

/// Analysers' rates in kHz whose period is not a whole number of nanoseconds, slowest first.
const ODD_RATES_KHZ: [u64; 14] = [
    1_500, 3_000, 4_800, 6_000, 9_600, 12_000, 16_000, 24_000, 32_000, 48_000, 60_000, 64_000, 72_000, 80_000,
];
const NS_PER_MS: u64 = 1_000_000;

/// Samples a second. It parses from text such as `24 MHz`, `500k` and `1000000`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleRate(f64);

/// That is not a sample rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("write a rate such as 24MHz, 500kHz or 1000000")]
#[non_exhaustive]
pub struct SampleRateError;

impl SampleRate {
    /// So many samples a second, from 1 to 10¹⁵.
    pub fn new(hz: f64) -> Result<Self, SampleRateError> {
        (1.0..=1e15).contains(&hz).then_some(Self(hz)).ok_or(SampleRateError)
    }

    pub(super) fn period_ns(self) -> f64 {
        1e9 / self.0
    }
}

impl FromStr for SampleRate {
    type Err = SampleRateError;

    fn from_str(text: &str) -> Result<Self, SampleRateError> {
        let lower = text.trim().to_ascii_lowercase().replace(',', ".");
        let scaled = lower.trim_end_matches("hz");
        let number = scaled.trim_end_matches(['k', 'm', 'g']);
        let scale = match &scaled[number.len()..] {
            "" => 1.0,
            "k" => 1e3,
            "m" => 1e6,
            "g" => 1e9,
            _ => 0.0,
        };
        Self::new(number.trim().parse::<f64>().map_err(|_| SampleRateError)? * scale)
    }
}

/// The stated sample period, or else the coarsest grid that every timestamp so far lies on.
#[derive(Debug)]
pub(super) struct Resolution {
    stated_ns: Option<u64>,
    last: Option<u64>,
    /// The greatest common divisor of the gaps, which rounding to nanoseconds spoils at odd rates.
    divisor: u64,
    odd_rates: Vec<u64>,
}

impl Resolution {
    pub(super) fn new(rate: Option<SampleRate>) -> Self {
        let stated_ns = rate.map(|rate| rate.period_ns().ceil() as u64);
        Self { stated_ns, last: None, divisor: 0, odd_rates: ODD_RATES_KHZ.into() }
    }

    /// Takes a timestamp into account. Returns whether that may have made the resolution finer.
    #[inline]
    pub(super) fn observe(&mut self, at_ns: u64) -> bool {
        if self.stated_ns.is_some() || self.divisor == 1 && self.odd_rates.is_empty() {
            return false;
        }
        let gap = self.last.replace(at_ns).map_or(0, |last| at_ns.saturating_sub(last));
        if gap == 0 {
            return false;
        }
        let before = (self.divisor, self.odd_rates.len());
        self.divisor = greatest_common_divisor(gap, self.divisor);
        self.odd_rates.retain(|&khz| {
            let past_a_sample = gap % NS_PER_MS * khz % NS_PER_MS;
            // Two halves of a nanosecond may round opposite ways.
            past_a_sample <= khz || NS_PER_MS - past_a_sample <= khz
        });
        before != (self.divisor, self.odd_rates.len())
    }

    pub(super) fn ns(&self) -> u64 {
        let odd_period = self.odd_rates.first().map_or(1, |khz| NS_PER_MS.div_ceil(*khz));
        self.stated_ns.unwrap_or(self.divisor.max(odd_period))
    }

    pub(super) fn is_stated(&self) -> bool {
        self.stated_ns.is_some()
    }
}

fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inferred(times: impl IntoIterator<Item = u64>) -> u64 {
        let mut resolution = Resolution::new(None);
        times.into_iter().for_each(|at_ns| _ = resolution.observe(at_ns));
        resolution.ns()
    }

    #[test]
    fn the_grid_shows_through_rounding() {
        let samples = [0, 7, 8, 31, 1_000, 1_013, 250_001_u64];
        assert_eq!(inferred(samples.map(|sample| 3 + sample * 5_000)), 5_000);
        assert_eq!(inferred(samples.map(|sample| (sample * 1_000 + 12) / 24)), 42);
        assert_eq!(inferred(samples.map(|sample| sample * 1_000 / 16)), 63);
        assert_eq!(inferred(samples.map(|sample| sample * 1_000 / 80)), 13);
        assert_eq!(inferred(samples.map(|sample| sample * 10_000 / 96)), 105);
        assert_eq!(inferred([0, 62, 188, 1_000]), 63);
        assert_eq!(inferred([0, 251, 864, 868]), 1);
    }

    #[test]
    fn rates_parse_as_people_write_them() {
        for text in ["1.5 MHz", "1,5M", "1500kHz", "1500000", "1.5e6 hz"] {
            assert_eq!(text.parse(), Ok(SampleRate(1.5e6)), "{text}");
        }
        for text in ["", "0", "fast", "nan", "-1k", "1mk"] {
            assert!(text.parse::<SampleRate>().is_err(), "{text}");
        }
    }
}
