//! What a character of text asks for.

use super::cursor::Cursor;
use crate::Rom;

/// Stands for a character that the ROM lacks.
const UNKNOWN: u8 = b'?';

/// The code for the character that begins at `index`.
///
/// `None` inside a character, and for a line break, which moves the cursor instead.
#[inline(never)]
pub(super) fn interpret(text: &str, index: usize, rom: Rom, cursor: &mut Cursor) -> Option<u8> {
    match text.get(index..)?.chars().next()? {
        '\n' => cursor.line_feed(),
        '\r' => cursor.carriage_return(),
        glyph @ '\0'..='\x07' => return Some(glyph as u8),
        character => return Some(rom.code(character).unwrap_or(UNKNOWN)),
    }
    None
}
