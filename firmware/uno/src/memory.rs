//! `memset` and `memcpy`, eight bytes to a lap: they are most of the time that a clear or a scroll takes.
//!
//! The ones that Rust brings are written for wider processors. Here they are larger and slower.

// SAFETY: both keep C's contract and avr-gcc's calling convention. They take the target in r24:r25, the value or the
// source in r22:r23 and the count in r20:r21, return the target, and change only registers that a caller must save.
core::arch::global_asm!(
    ".macro for_each_byte step",
    "    .irp bit, 0, 1, 2",
    "        sbrs r20, \\bit",
    "        rjmp 1f",
    "        .rept 1 << \\bit",
    "            \\step",
    "        .endr",
    "1:",
    "    .endr",
    "    rjmp 3f",
    "2:",
    "    .rept 8",
    "        \\step",
    "    .endr",
    "3:  subi r20, 8",
    "    sbci r21, 0",
    "    brcc 2b",
    ".endm",
    ".macro set_byte",
    "    st X+, r22",
    ".endm",
    ".macro copy_byte",
    "    ld r0, Z+",
    "    st X+, r0",
    ".endm",
    ".section .text.memory, \"ax\", @progbits",
    ".global memset, memcpy",
    "memset:",
    "    movw r26, r24",
    "    for_each_byte set_byte",
    "    ret",
    "memcpy:",
    "    movw r26, r24",
    "    movw r30, r22",
    "    for_each_byte copy_byte",
    "    ret",
);
