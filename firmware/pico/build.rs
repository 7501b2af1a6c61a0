//! Gives the linker the memory map and cortex-m-rt's script.

fn main() {
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    // Keeps the ELF's headers out of the flash.
    println!("cargo::rustc-link-arg=--nmagic");
}
