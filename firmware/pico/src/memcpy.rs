//! A copy for short runs of bytes, such as a row of the display.
//!
//! The compiler's own takes more than twice as long over those: too long for a flood of scrolls at 1,000,000 baud. Copies that
//! are known to be aligned have another name, and still go a word at a time.

/// # Safety
///
/// As for `core::ptr::copy_nonoverlapping`.
// SAFETY: this is the function that Arm's run-time ABI gives this name. The compiler's own is a weak symbol.
#[unsafe(no_mangle)]
#[unsafe(naked)]
unsafe extern "aapcs" fn __aeabi_memcpy(target: *mut u8, source: *const u8, length: usize) {
    core::arch::naked_asm!(
        // Four bytes at a time.
        "   subs r2, #4",
        "   bcc 3f",
        "2:",
        ".irp offset, 0, 1, 2, 3",
        "   ldrb r3, [r1, #\\offset]",
        "   strb r3, [r0, #\\offset]",
        ".endr",
        "   adds r0, #4",
        "   adds r1, #4",
        "   subs r2, #4",
        "   bcs 2b",
        // Then up to three more, the last first.
        "3: adds r2, #3",
        "   bcc 5f",
        "4: ldrb r3, [r1, r2]",
        "   strb r3, [r0, r2]",
        "   subs r2, #1",
        "   bcs 4b",
        "5: bx lr",
    );
}
