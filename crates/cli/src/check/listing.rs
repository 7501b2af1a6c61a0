//! `--explain`: every transfer, written as it is decoded.

use std::io::{self, Write};

use lcdkit_hd44780::{Address, Rom};
use lcdkit_sim::{Access, Operation};
use serde::Serialize;

use super::verdict::Verdict;
use crate::terminal::{ERROR, FAINT, Styled};

pub(super) struct Listing {
    rom: Rom,
    as_json: bool,
    is_empty: bool,
}

#[derive(Serialize)]
struct Transfer {
    at_us: f64,
    operation: &'static str,
    byte: u8,
    meaning: String,
    lost: bool,
}

impl Listing {
    pub(super) fn new(rom: Rom, as_json: bool) -> Self {
        Self { rom, as_json, is_empty: true }
    }

    pub(super) fn write(&mut self, out: &mut impl Write, access: Access) -> io::Result<()> {
        let is_first = std::mem::take(&mut self.is_empty);
        let transfer = self.describe(access);
        if self.as_json {
            // The list has no bound, so the object is written in pieces around it.
            write!(out, "{}", if is_first { r#"{"transfers":["# } else { "," })?;
            return Ok(serde_json::to_writer(out, &transfer)?);
        }
        if is_first {
            writeln!(out, "{}", Styled(FAINT, "   time (ms)  operation    byte  meaning"))?;
        }
        let Transfer { at_us, operation, byte, meaning, lost } = transfer;
        write!(out, "{:12.3}  {operation:11}  {byte:02X}    {meaning}", at_us / 1e3)?;
        if lost { writeln!(out, "  {}", Styled(ERROR, "lost: the chip was busy")) } else { writeln!(out) }
    }

    /// Ends the list, and writes the verdict after it.
    pub(super) fn finish(&self, out: &mut impl Write, verdict: &Verdict<'_>) -> io::Result<()> {
        if !self.as_json {
            writeln!(out)?;
            return verdict.write(out, false);
        }
        let mut object = Vec::new();
        verdict.write(&mut object, true)?;
        write!(out, "{}],", if self.is_empty { r#"{"transfers":["# } else { "" })?;
        out.write_all(&object["{".len()..])
    }

    fn describe(&self, access: Access) -> Transfer {
        let operation = match access.operation {
            Operation::Instruction => "instruction",
            Operation::Write => "write",
            Operation::Status => "status",
            Operation::Read => "read",
        };
        let meaning = match (access.operation, access.address) {
            (Operation::Instruction | Operation::Status, _) => access.to_string(),
            (_, Address::Ddram(_)) => format!("'{}' {access}", self.rom.symbol(access.byte)),
            (_, Address::Cgram(_)) => {
                let dots = format!("{:05b}", access.byte & 0x1F).replace('0', ".").replace('1', "#");
                format!("{dots} {access}")
            }
        };
        Transfer {
            at_us: access.at_ns as f64 / 1e3,
            operation,
            byte: access.byte,
            meaning,
            lost: access.lost,
        }
    }
}
