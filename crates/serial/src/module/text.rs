//! The glass as rows of text in reading order, whatever addresses lie behind them.

use lcdkit_hd44780::{Address, EntryMode, Instruction, Position, Registers};

use super::Module;
use crate::settings::copy_over;

impl Module {
    /// The cursor's cell, or the first cell if the cursor is off the glass.
    pub(crate) fn cursor(&self) -> Position {
        self.cursor_on_glass().unwrap_or(Position::HOME)
    }

    /// Does nothing for a cell off the glass.
    pub(crate) fn move_to(&mut self, position: Position) {
        if let Some(address) = self.size.address_of(position) {
            self.registers.execute(Instruction::SetDdramAddress(address));
        }
    }

    /// Writes at the cursor and moves on, from each row to the next and from the last cell to the first.
    #[inline]
    pub(crate) fn print(&mut self, code: u8) {
        let cursor = self.cursor_on_glass();
        self.registers.write(code);
        // Within a row the chip's own counter is right. So it is off the glass, and for a host that set another entry mode.
        if let Some(cursor) = cursor
            && (cursor.column + 1 == self.size.columns() || self.size.is_split())
            && self.registers.entry_mode() == EntryMode::INCREMENT
        {
            self.move_to(self.after(cursor));
        }
    }

    /// Steps back in reading order and erases that cell.
    pub(crate) fn backspace(&mut self) {
        let position = self.before(self.cursor());
        self.put(position, Registers::BLANK);
        self.move_to(position);
    }

    /// Goes to the start of the next row, from the last row to the first.
    pub(crate) fn new_row(&mut self) {
        self.move_to(Position::new(0, self.row_below(self.cursor().row)));
    }

    /// Changes a cell and leaves the cursor alone.
    pub(crate) fn put(&mut self, position: Position, code: u8) {
        if let Some(cell) = self.cell_mut(position) {
            *cell = code;
        }
    }

    pub(crate) fn cell_mut(&mut self, position: Position) -> Option<&mut u8> {
        let index = self.index_of(position)?;
        self.registers.ddram_mut().get_mut(usize::from(index))
    }

    /// Moves every row up and blanks the last.
    pub(crate) fn scroll_up(&mut self) {
        let mut vacated = None;
        self.for_each_run(|ddram, _, start, length| {
            if let Some(target) = vacated.replace(start) {
                move_cells(ddram, start, target, length);
            }
        });
        let last_row = self.size.rows() - 1;
        if self.size.is_split() {
            self.registers.ddram_mut().fill(Registers::BLANK);
        } else if let Some(start) = self.index_of(Position::new(0, last_row)) {
            let row = usize::from(start)..usize::from(start + self.size.columns());
            self.registers.ddram_mut().get_mut(row).unwrap_or_default().fill(Registers::BLANK);
        }
    }

    /// Puts the stored text on the glass and the cursor in the first cell.
    pub(crate) fn show_stored_text(&mut self) {
        self.for_each_run(|ddram, text, start, length| {
            copy_over(ddram.get_mut(start..start + length).unwrap_or_default(), text);
        });
        self.move_to(Position::HOME);
    }

    /// Makes what is on the glass the stored text.
    pub(super) fn capture_text(&mut self) {
        self.for_each_run(|ddram, text, start, length| {
            copy_over(text, ddram.get(start..start + length).unwrap_or_default());
        });
    }

    pub(crate) fn after(&self, Position { column, row }: Position) -> Position {
        if column + 1 < self.size.columns() {
            Position::new(column + 1, row)
        } else {
            Position::new(0, self.row_below(row))
        }
    }

    pub(crate) fn before(&self, Position { column, row }: Position) -> Position {
        match column.checked_sub(1) {
            Some(column) => Position::new(column, row),
            None => Position::new(self.size.columns() - 1, self.row_above(row)),
        }
    }

    pub(crate) fn row_below(&self, row: u8) -> u8 {
        if row + 1 < self.size.rows() { row + 1 } else { 0 }
    }

    pub(crate) fn row_above(&self, row: u8) -> u8 {
        row.checked_sub(1).unwrap_or(self.size.rows() - 1)
    }

    #[inline]
    pub(super) fn cursor_on_glass(&self) -> Option<Position> {
        match self.registers.address() {
            Address::Ddram(address) => self.size.position_of(address),
            Address::Cgram(_) => None,
        }
    }

    fn index_of(&self, position: Position) -> Option<u8> {
        Some(self.registers.function_set().lines.index_of(self.size.address_of(position)?))
    }

    /// Visits each run of cells that lie side by side in memory: the rows, or the halves of a split row.
    ///
    /// `visit` gets the display memory, the stored text from this run on, and the run's start and length.
    #[inline]
    fn for_each_run(&mut self, mut visit: impl FnMut(&mut [u8; 80], &mut [u8], usize, usize)) {
        let length = if self.size.is_split() { self.size.columns() / 2 } else { self.size.columns() };
        let (mut position, mut cells_before) = (Position::HOME, 0);
        while let Some(start) = self.index_of(position) {
            let text = self.settings.text_mut().get_mut(cells_before..).unwrap_or_default();
            visit(self.registers.ddram_mut(), text, start.into(), length.into());
            cells_before += usize::from(length);
            if self.size.is_split() {
                position.column += length;
            } else {
                position.row += 1;
            }
        }
    }
}

fn move_cells(ddram: &mut [u8; 80], from: usize, to: usize, length: usize) {
    if let Ok([source, target]) = ddram.get_disjoint_mut([from..from + length, to..to + length]) {
        copy_over(target, source);
    }
}
