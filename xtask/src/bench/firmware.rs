//! The real images in their emulators. Every time is the board's own, so the load on this computer changes none.

use std::{fs, path::Path};

use anyhow::{Context, Result};
use clap::ValueEnum;
use elf::{
    ElfBytes,
    abi::{PF_W, PT_LOAD},
    endian::LittleEndian,
};

use super::Row;
use crate::{
    emulate::{figures::Figures, ms},
    firmware::Board,
};

pub(super) fn measure() -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for &board in Board::value_variants() {
        let (aim, flash_limit, ram_limit) = match board {
            Board::Uno => ("aim: 250000", "limit: 20480", "limit: 1280"),
            Board::Pico => ("aim: 1000000", "", ""),
        };
        let mut add = |what: &str, measured: String, beside: &str| {
            rows.push(Row::new(format!("{}: {what}", board.name()), measured).beside(beside));
        };
        let image = board.build()?;
        let (figures, (flash, ram)) = (Figures::measure(board, &image)?, flash_and_ram(&image)?);
        add("highest lossless rate", format!("{} baud", figures.lossless_baud), aim);
        add(
            &format!("worst stream, {}", figures.worst_flood),
            format!("{} bytes/s", figures.bytes_per_second),
            "",
        );
        figures.times.iter().for_each(|&(what, promise, ns)| add(what, ms(ns), promise));
        add("flash", format!("{flash} bytes"), flash_limit);
        add("static RAM", format!("{ram} bytes"), ram_limit);
        add("stack's peak", format!("{} bytes", figures.stack_peak), "");
    }
    Ok(rows)
}

fn flash_and_ram(elf: &Path) -> Result<(u64, u64)> {
    let file = fs::read(elf)?;
    let segments =
        ElfBytes::<LittleEndian>::minimal_parse(&file)?.segments().context("it has no segments")?;
    let loaded = || segments.iter().filter(|segment| segment.p_type == PT_LOAD);
    let in_ram = loaded().filter(|segment| segment.p_flags & PF_W != 0 || segment.p_vaddr != segment.p_paddr);
    Ok((loaded().map(|segment| segment.p_filesz).sum(), in_ram.map(|segment| segment.p_memsz).sum()))
}
