MEMORY {
    BOOT2 : ORIGIN = 0x10000000, LENGTH = 256
    /* The last two sectors hold the settings: see src/flash.rs. */
    FLASH : ORIGIN = 0x10000100, LENGTH = 2048K - 256 - 8K
    RAM   : ORIGIN = 0x20000000, LENGTH = 264K
}

SECTIONS {
    .boot2 ORIGIN(BOOT2) : { KEEP(*(.boot2)); } > BOOT2
} INSERT BEFORE .text;
