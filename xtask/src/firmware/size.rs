//! The flash and static RAM that an image takes.

use std::{fs, path::Path};

use anyhow::{Context, Result, ensure};
use elf::{
    ElfBytes,
    abi::{PF_W, PT_LOAD},
    endian::LittleEndian,
    segment::ProgramHeader,
};

/// In bytes, for either board.
pub(crate) fn flash_and_ram(elf: &Path) -> Result<(u64, u64)> {
    let file = fs::read(elf)?;
    let segments =
        ElfBytes::<LittleEndian>::minimal_parse(&file)?.segments().context("it has no segments")?;
    add_up(&Vec::from_iter(segments))
}

/// Data counts twice, since it is copied from flash to RAM.
fn add_up(segments: &[ProgramHeader]) -> Result<(u64, u64)> {
    let loaded = || segments.iter().filter(|segment| segment.p_type == PT_LOAD);
    ensure!(loaded().next().is_some(), "it has nothing to load");
    let in_ram = loaded().filter(|segment| segment.p_flags & PF_W != 0 || segment.p_vaddr != segment.p_paddr);
    Ok((loaded().map(|segment| segment.p_filesz).sum(), in_ram.map(|segment| segment.p_memsz).sum()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_takes_both_flash_and_ram() {
        let segment = |p_flags, p_filesz, p_memsz| ProgramHeader {
            p_type: PT_LOAD,
            p_offset: 0,
            p_vaddr: 0,
            p_paddr: 0,
            p_filesz,
            p_memsz,
            p_flags,
            p_align: 1,
        };
        let (text, data, bss) = (segment(0, 1000, 1000), segment(PF_W, 20, 20), segment(PF_W, 0, 300));
        assert_eq!(add_up(&[text, data, bss]).unwrap(), (1020, 320));
        assert!(add_up(&[]).is_err());
    }
}
