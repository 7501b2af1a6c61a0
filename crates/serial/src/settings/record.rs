//! One copy of the settings, with its version, sequence number and checksum.

use crc::{CRC_16_IBM_3740, Crc, NoTable};

use super::{BAUD, FLAGS, Flag, ImageError, Settings, copy_over, head_is_valid};
use crate::{Baud, Line};

const MAGIC: [u8; 4] = *b"LCDK";
const VERSION: u8 = 1;
const VERSION_AT: usize = 4;
const SEQUENCE_AT: usize = 5;
const HEAD_AT: usize = 6;
const TEXT_AT: usize = HEAD_AT + 16;
const GLYPHS_AT: usize = TEXT_AT + 80;
const CHECKSUM_AT: usize = GLYPHS_AT + 64;
/// No table, which would take a quarter of an ATmega328P's RAM.
const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_3740);

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) bytes: [u8; Self::LEN],
}

impl Record {
    pub(crate) const LEN: usize = CHECKSUM_AT + 2;
    pub(crate) const EMPTY: Self = Self { bytes: [0; Self::LEN] };

    pub(crate) fn of(settings: &Settings) -> Self {
        let mut record = Self::EMPTY;
        record.fill(settings, 0);
        record
    }

    pub(crate) fn fill(&mut self, settings: &Settings, sequence: u8) {
        self.bytes[..VERSION_AT].copy_from_slice(&MAGIC);
        self.bytes[VERSION_AT] = VERSION;
        self.bytes[SEQUENCE_AT] = sequence;
        self.bytes[HEAD_AT..TEXT_AT].copy_from_slice(&settings.head);
        self.bytes[TEXT_AT..GLYPHS_AT].copy_from_slice(&settings.text);
        self.bytes[GLYPHS_AT..CHECKSUM_AT].copy_from_slice(&settings.glyphs);
        let checksum = self.checksum();
        self.bytes[CHECKSUM_AT..].copy_from_slice(&checksum);
    }

    pub(crate) fn check(&self) -> Result<(), ImageError> {
        if self.bytes.first_chunk() != Some(&MAGIC) {
            Err(ImageError::NotAnImage)
        } else if self.bytes[VERSION_AT] != VERSION {
            Err(ImageError::UnknownVersion)
        } else if self.bytes.last_chunk() != Some(&self.checksum()) {
            Err(ImageError::Damaged)
        } else if self.bytes[HEAD_AT..].first_chunk().is_some_and(head_is_valid) {
            Ok(())
        } else {
            // Whole, but with a dialect, size or rate that only a later release knows.
            Err(ImageError::UnknownVersion)
        }
    }

    pub(crate) fn sequence(&self) -> u8 {
        self.bytes[SEQUENCE_AT]
    }

    /// The stored rate and polarity.
    pub(crate) fn line(&self) -> Line {
        Line {
            baud: Baud::from_index(self.bytes[HEAD_AT + BAUD]).unwrap_or(Baud::B2400),
            inverted: self.bytes[HEAD_AT + FLAGS] & Flag::Invert as u8 != 0,
        }
    }

    pub(crate) fn copy_to(&self, settings: &mut Settings) {
        copy_over(&mut settings.head, &self.bytes[HEAD_AT..]);
        copy_over(&mut settings.text, &self.bytes[TEXT_AT..]);
        copy_over(&mut settings.glyphs, &self.bytes[GLYPHS_AT..]);
    }

    #[inline(never)]
    fn checksum(&self) -> [u8; 2] {
        CRC.checksum(&self.bytes[..CHECKSUM_AT]).to_be_bytes()
    }
}
