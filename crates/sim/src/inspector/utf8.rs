//! Source-code strings sent to the chip without being mapped to its ROM.

use std::ops::RangeInclusive;

use lcdkit_hd44780::{Address, Instruction, Rom};

use crate::{Access, Finding, Findings, Operation, Rule};

const KATAKANA: RangeInclusive<u8> = 0xA1..=0xDF;

/// The start of the current run of bytes past ASCII. It is judged whole, because any two could pair by chance.
#[derive(Clone, Debug)]
pub(crate) struct Utf8Text {
    rom: Rom,
    at_ns: u64,
    offset: Option<u64>,
    bytes: [u8; 12],
    length: usize,
}

impl Utf8Text {
    pub(crate) fn new(rom: Rom) -> Self {
        Self { rom, at_ns: 0, offset: None, bytes: [0; 12], length: 0 }
    }

    #[inline]
    pub(super) fn observe(&mut self, access: Access, findings: &mut Findings) {
        let is_text = access.operation == Operation::Write && matches!(access.address, Address::Ddram(_));
        if is_text {
            self.take(access.byte, access.at_ns, None, findings);
        } else if self.length > 0 && access.instruction().is_some_and(Instruction::is_slow) {
            self.conclude(findings);
        }
    }

    /// Takes a byte of text, with its offset if it came in a serial stream.
    #[inline]
    pub(crate) fn take(&mut self, byte: u8, at_ns: u64, offset: Option<u64>, findings: &mut Findings) {
        if !byte.is_ascii() {
            if self.length == 0 {
                (self.at_ns, self.offset) = (at_ns, offset);
            }
            if let Some(slot) = self.bytes.get_mut(self.length) {
                *slot = byte;
                self.length += 1;
            }
        } else if self.length > 0 {
            self.conclude(findings);
        }
    }

    pub(crate) fn conclude(&mut self, findings: &mut Findings) {
        let length = std::mem::take(&mut self.length);
        if let Some(character) = first_character(&self.bytes[..length]) {
            findings.add_with(Rule::Utf8Text, || Finding { offset: self.offset, ..self.describe(character) });
        }
    }

    fn describe(&self, character: char) -> Finding {
        let (rom, bytes) = (self.rom, &self.bytes[..character.len_utf8()]);
        let codes: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        let shown: String = bytes.iter().map(|&byte| rom.symbol(byte).to_string()).collect();
        Finding::new(
            Rule::Utf8Text,
            self.at_ns,
            format!(
                "the bytes {} are {character:?} in UTF-8; the chip takes one ROM code a cell",
                codes.join(" ")
            ),
            format!("\"{shown}\" in place of {character:?}"),
            match rom.code(character) {
                Some(code) => format!("send {code:02X}, which is {character:?} in ROM {rom}"),
                None => format!("ROM {rom} has no {character:?}; draw it as a custom character"),
            },
        )
    }
}

fn first_character(run: &[u8]) -> Option<char> {
    let valid = run.utf8_chunks().next()?.valid();
    let is_utf8 = if run.iter().all(|byte| KATAKANA.contains(byte)) {
        // This could be Japanese in ROM A00, so it must all spell Latin, Greek or Cyrillic.
        valid.len() == run.len() && valid.chars().all(|c| matches!(c, '¡'..='ž' | 'Ά'..='џ'))
    } else {
        // The end of a row may cut the last character.
        str::from_utf8(run).err().is_none_or(|error| error.error_len().is_none())
    };
    valid.chars().next().filter(|_| is_utf8)
}
