//! Text split at white space, without a copy or an allocation for each word.

use std::io::{ErrorKind, Read};

use super::MAX_ITEM_BYTES;
use crate::capture::CaptureError;

const READ_BYTES: usize = 64 * 1024;

pub(super) struct Words<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The unread part of `buffer`.
    start: usize,
    end: usize,
    /// The line of the last word, from 1.
    pub line: u64,
    /// Whether the file ended with no white space after its last word, which may so be incomplete.
    pub ended_in_word: bool,
}

impl<'a> Words<'a> {
    pub(super) fn new(reader: Box<dyn Read + 'a>) -> Self {
        Self { reader, buffer: Vec::new(), start: 0, end: 0, line: 1, ended_in_word: false }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<&[u8]>, CaptureError> {
        let length = loop {
            while self.start < self.end && is_space(self.buffer[self.start]) {
                self.line += u64::from(self.buffer[self.start] == b'\n');
                self.start += 1;
            }
            if let Some(length) = self.buffer[self.start..self.end].iter().position(|&byte| is_space(byte)) {
                break length;
            }
            if !self.refill()? {
                if self.start == self.end {
                    return Ok(None);
                }
                self.ended_in_word = true;
                break self.end - self.start;
            }
        };
        self.start += length;
        Ok(Some(&self.buffer[self.start - length..self.start]))
    }

    /// Reads on after the part of a word that is held. Returns false at the end of the file.
    #[cold]
    fn refill(&mut self) -> Result<bool, CaptureError> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        if self.end > MAX_ITEM_BYTES {
            return Err(CaptureError::Malformed(format!("line {} has a word of over 1 MiB", self.line)));
        }
        self.buffer.resize(self.end + READ_BYTES, 0);
        loop {
            match self.reader.read(&mut self.buffer[self.end..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => {
                    let count = result?;
                    self.end += count;
                    return Ok(count > 0);
                }
            }
        }
    }
}

/// Zeros count too: a crash can leave them at the end of a file.
#[inline]
fn is_space(byte: u8) -> bool {
    byte <= b' '
}
