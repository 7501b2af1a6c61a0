//! The dots of both ROMs (table 4, p. 17 and 18), read from the sheets beside this file at compile time.

pub(super) type Sheet = [[u8; ROWS]; 240];

pub(super) const ROWS: usize = 10;
pub(super) static A00: Sheet = read_sheet(include_bytes!("a00.dots"));
pub(super) static A02: Sheet = read_sheet(include_bytes!("a02.dots"));

/// A sheet has bands of sixteen characters from code 10 on. Only `#` and `.` count.
#[expect(clippy::indexing_slicing, reason = "runs in the compiler, where a bad sheet fails the build")]
const fn read_sheet(text: &[u8]) -> Sheet {
    let mut sheet = [[0; ROWS]; 240];
    let (mut offset, mut dots) = (0, 0);
    while offset < text.len() {
        if let symbol @ (b'#' | b'.') = text[offset] {
            let (line, in_line) = (dots / 80, dots % 80);
            let row = &mut sheet[line / ROWS * 16 + in_line / 5][line % ROWS];
            *row = *row << 1 | (symbol == b'#') as u8;
            dots += 1;
        }
        offset += 1;
    }
    assert!(dots == 240 * ROWS * 5);
    sheet
}
