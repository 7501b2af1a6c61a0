//! The RP2040's image.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};
use elf::{ElfBytes, abi::PT_LOAD, endian::LittleEndian};

use super::toolchain::{self, Rustup};

const RUSTUP: Rustup = Rustup {
    channel: "stable",
    needs: "lib/rustlib/thumbv6m-none-eabi",
    install: "rustup target add --toolchain stable thumbv6m-none-eabi",
};

const FLASH_START: u32 = 0x1000_0000;
const ERASED: u8 = 0xFF;

// The UF2 format, as the RP2040's ROM takes it.
const BLOCK: usize = 512;
const PAGE: usize = 256;
const START_MAGIC: [u32; 2] = [0x0A32_4655, 0x9E5D_5157];
const END_MAGIC: u32 = 0x0AB1_6F30;
const HAS_FAMILY: u32 = 0x2000;
const RP2040_FAMILY: u32 = 0xE48B_FF56;

pub(super) fn cargo(subcommand: &str) -> Result<Command> {
    let mut cargo = toolchain::cargo(&RUSTUP, subcommand)?;
    cargo.env("CARGO_TARGET_THUMBV6M_NONE_EABI_LINKER", linker()?);
    Ok(cargo)
}

/// Writes the UF2 file.
pub(super) fn finish(elf: &Path) -> Result<()> {
    let (flash, path) = (flash_contents(&fs::read(elf)?)?, elf.with_extension("uf2"));
    fs::write(&path, uf2(&flash))?;
    println!("{}: {} bytes of flash", path.display(), flash.len());
    Ok(())
}

/// Each of rustup's toolchains has LLD, but Debian's Rust does not.
fn linker() -> Result<PathBuf> {
    let output = Command::new("rustc").args(["--print", "target-libdir"]).output()?;
    let tools = Path::new(String::from_utf8(output.stdout)?.trim()).with_file_name("bin");
    let bundled = tools.join("rust-lld").with_extension(env::consts::EXE_EXTENSION);
    if bundled.exists() {
        return Ok(bundled);
    }
    let system = "ld.lld";
    Command::new(system).arg("--version").output().context("LLD is missing: on Debian, `apt install lld`")?;
    Ok(system.into())
}

/// The flash from its start, with no gaps, since the ROM mishandles a sector that is only partly written (RP2040-E14).
fn flash_contents(file: &[u8]) -> Result<Vec<u8>> {
    let elf = ElfBytes::<LittleEndian>::minimal_parse(file)?;
    let mut flash = Vec::new();
    let segments = elf.segments().context("the ELF file has no segments")?;
    for segment in segments.iter().filter(|segment| segment.p_type == PT_LOAD && segment.p_filesz > 0) {
        ensure!(
            segment.p_paddr >> 24 == u64::from(FLASH_START >> 24),
            "a segment is stored outside the flash"
        );
        let (start, bytes) = ((segment.p_paddr as u32 - FLASH_START) as usize, elf.segment_data(&segment)?);
        flash.resize(flash.len().max(start + bytes.len()), ERASED);
        flash[start..][..bytes.len()].copy_from_slice(bytes);
    }
    Ok(flash)
}

fn uf2(flash: &[u8]) -> Vec<u8> {
    let count = flash.len().div_ceil(PAGE) as u32;
    let mut file = Vec::new();
    for (index, page) in (0..).zip(flash.chunks(PAGE)) {
        let (start, address) = (file.len(), FLASH_START + index * PAGE as u32);
        let header = [HAS_FAMILY, address, PAGE as u32, index, count, RP2040_FAMILY];
        file.extend(START_MAGIC.into_iter().chain(header).flat_map(u32::to_le_bytes));
        file.extend(page);
        file.resize(start + BLOCK - size_of_val(&END_MAGIC), 0);
        file.extend(END_MAGIC.to_le_bytes());
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_block_is_a_whole_page_at_its_own_address() {
        let file = uf2(&[[1; PAGE].as_slice(), &[2, 3]].concat());
        assert_eq!(file.len(), 1024);
        let header = b"UF2\nWQ]\x9E\0\x20\0\0\0\x01\0\x10\0\x01\0\0\x01\0\0\0\x02\0\0\0\x56\xFF\x8B\xE4";
        assert_eq!(&file[512..544], header);
        assert_eq!((&file[544..547], &file[1020..]), (&[2, 3, 0][..], &b"\x30\x6F\xB1\x0A"[..]));
    }
}
