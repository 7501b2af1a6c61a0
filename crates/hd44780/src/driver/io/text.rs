//! Printing.

use super::{Bus, DelayNs, Lcd, flavour};
use crate::{Error, Registers, Transfer};

/// Stands for a character that the ROM lacks.
const UNKNOWN: u8 = b'?';

#[flavour(AFIT)]
impl<B: Bus, D: DelayNs> Lcd<B, D> {
    /// Prints text at the cursor, wrapping in reading order and from the last row to the first.
    ///
    /// `'\n'` starts the next row and `'\r'` this one; a full row and its `'\n'` break the line once.
    /// `'\0'` to `'\x07'` are the custom characters. A character that the ROM lacks shows as `?`.
    pub async fn print(&mut self, text: &str) -> Result<(), Error<B::Error>> {
        self.queue_text(text).await?;
        self.finish().await
    }

    /// Moves the cursor and [prints](Self::print). Over I2C that is one write instead of two.
    pub async fn print_at(&mut self, column: u8, row: u8, text: &str) -> Result<(), Error<B::Error>> {
        self.cursor.jump(self.address_of(column, row)?);
        if text.is_empty() { self.restore_cursor().await } else { self.print(text).await }
    }

    /// Prints the ROM's own codes, wrapping as text does. A program that prints only so links no Unicode tables.
    pub async fn print_codes(&mut self, codes: &[u8]) -> Result<(), Error<B::Error>> {
        for &code in codes {
            self.put(code).await?;
        }
        self.finish().await
    }

    /// Blanks the rest of the row being written, which removes a longer text's tail without the flicker of
    /// [`clear`](Self::clear). The cursor stays where it is.
    pub async fn clear_to_row_end(&mut self) -> Result<(), Error<B::Error>> {
        let start = self.cursor.clone();
        for _ in 0..start.cells_left_in_row() {
            self.put(Registers::BLANK).await?;
        }
        self.cursor = start;
        self.cursor.lose_counter();
        self.restore_cursor().await
    }

    pub(in crate::driver) async fn queue_text(&mut self, text: &str) -> Result<(), Error<B::Error>> {
        for character in text.chars() {
            let code = match character {
                ' '.. => self.rom.code(character).unwrap_or(UNKNOWN),
                '\0'..='\x07' => character as u8,
                '\n' => {
                    self.cursor.line_feed();
                    continue;
                }
                '\r' => {
                    self.cursor.carriage_return();
                    continue;
                }
                _ => UNKNOWN,
            };
            self.put(code).await?;
        }
        Ok(())
    }

    /// Ends a run of text. A cursor that nobody sees can wait for the next character to follow a line break.
    pub(in crate::driver) async fn finish(&mut self) -> Result<(), Error<B::Error>> {
        if self.control.underline || self.control.blink {
            self.recall_counter().await?;
        }
        Ok(self.bus.flush().await?)
    }

    #[inline(always)]
    async fn put(&mut self, code: u8) -> Result<(), Error<B::Error>> {
        self.recall_counter().await?;
        self.cursor.advance();
        self.transmit(Transfer::Data(code)).await
    }
}
