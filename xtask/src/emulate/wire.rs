//! Reads bytes from the board's serial output as a host would, and is stricter about their timing.

use anyhow::{Result, ensure};

use super::{
    board::RATE_TOLERANCE,
    ms,
    protocol::{HIGH, LOW, Samples},
    script::Script,
};

/// How far an edge may stray besides what the rate's tolerance explains, in bits.
const JITTER: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    pub(super) start_ns: u64,
    pub(super) byte: u8,
}

/// The frames that were complete at the power cut, at the rate and polarity of the script's host.
pub(super) fn decode(line: &Samples<u8>, script: &Script) -> Result<Vec<Frame>> {
    let space = if script.inverted { HIGH } else { LOW };
    let (mut frames, mut free_ns) = (Vec::new(), 0);
    for span in line.spans(space) {
        let (start_ns, baud) = (span.start, script.baud_at(span.start));
        let bit_ns = 1e9 / f64::from(baud);
        let middle_of = |bit: u8| start_ns + ((f64::from(bit) + 0.5) * bit_ns) as u64;
        if start_ns < free_ns || span.end <= middle_of(0) || middle_of(9) > script.now {
            continue;
        }
        free_ns = middle_of(9);
        let is_mark = |bit| line.level_at(middle_of(bit)) != space;
        ensure!(is_mark(9), "the frame sent at {} has no stop bit at {baud} baud", ms(start_ns));
        let later = &line.0[line.0.partition_point(|&(ns, _)| ns <= start_ns)..];
        for &(edge_ns, _) in later.iter().take_while(|&&(ns, _)| ns < free_ns) {
            let bits = (edge_ns - start_ns) as f64 / bit_ns;
            ensure!(
                (bits - bits.round()).abs() <= JITTER + RATE_TOLERANCE * bits,
                "the frame sent at {} has an edge after {bits:.2} bits at {baud} baud",
                ms(start_ns)
            );
        }
        let byte = (0..8).map(|bit| u8::from(is_mark(bit + 1)) << bit).sum();
        frames.push(Frame { start_ns, byte });
    }
    Ok(frames)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An `A`, whose bits are 1000 0010 on the line.
    fn letter(baud: u64, inverted: bool) -> Samples<u8> {
        let edges = [(0, true), (10, false), (11, true), (12, false), (17, true), (18, false), (19, true)];
        Samples(edges.map(|(bit, mark)| (bit * 1_000_000_000 / baud, u8::from(mark != inverted))).into())
    }

    #[test]
    fn only_the_right_rate_and_polarity_give_the_byte() {
        let heard = |baud, inverted, host_inverted| {
            let frames = decode(&letter(baud, inverted), &Script::stored(&[], 9600).inverted(host_inverted));
            frames.ok().map(|frames| frames.iter().map(|frame| frame.byte).collect::<Vec<_>>())
        };
        assert_eq!(heard(9600, false, false), Some(vec![b'A']));
        assert_eq!(heard(9800, true, true), Some(vec![b'A']));
        assert_eq!(heard(10_100, false, false), None);
        assert_eq!(heard(9600, true, false), None);
    }
}
