//! The glass as rows of text in reading order, whatever addresses lie behind them.

use lcdkit_hd44780::{Address, EntryMode, Geometry, Instruction, Lines, Position, Registers};

use super::Module;
use crate::settings::copy_over;

/// The bits of a display address that count cells along a line.
const WITHIN_LINE: u8 = 0x3F;

impl Module {
    /// The cursor's cell, or the first cell if the cursor is off the glass.
    #[cfg_attr(target_arch = "avr", inline(never))]
    pub(crate) fn cursor(&self) -> Position {
        match self.registers.address() {
            Address::Ddram(address) => self.size.position_of(address).unwrap_or(Position::HOME),
            Address::Cgram(_) => Position::HOME,
        }
    }

    pub(crate) fn is_on_last_cell(&self) -> bool {
        let Position { column, row } = self.cursor();
        column + 1 == self.size.columns() && row + 1 == self.size.rows()
    }

    /// Does nothing for a cell off the glass.
    #[cfg_attr(target_arch = "avr", inline(never))]
    pub(crate) fn move_to(&mut self, position: Position) {
        if let Some(address) = self.size.address_of(position) {
            self.registers.execute(Instruction::SetDdramAddress(address));
        }
    }

    /// Writes at the cursor and moves on, from each row to the next and from the last cell to the first.
    pub(crate) fn print(&mut self, code: u8) {
        let address = self.registers.address();
        self.registers.write(code);
        // Within a row the chip's own counter is right. A line of its memory holds one row or two.
        if let Address::Ddram(address) = address {
            let (cells_passed, columns) = ((address & WITHIN_LINE) + 1, self.size.columns());
            if cells_passed == columns || cells_passed == 2 * columns || self.size.is_split() {
                self.move_past(address);
            }
        }
    }

    /// The chip's counter is left alone off the glass, and for a host that set another entry mode.
    #[inline(never)]
    fn move_past(&mut self, address: u8) {
        if let Some(cell) = self.size.position_of(address)
            && self.registers.entry_mode() == EntryMode::INCREMENT
        {
            self.move_to(self.after(cell));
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
    #[inline(never)]
    pub(crate) fn put(&mut self, position: Position, code: u8) {
        if let Some(cell) = self.cell_mut(position) {
            *cell = code;
        }
    }

    // Inlined so that a loop over cells does most of these sums only once.
    #[inline(always)]
    pub(crate) fn cell_mut(&mut self, position: Position) -> Option<&mut u8> {
        let index = self.registers.function_set().lines.index_of(self.size.address_of(position)?);
        self.registers.ddram_mut().get_mut(usize::from(index))
    }

    /// Moves every row up and blanks the last. The chip must be in the glass's own mode of lines.
    #[inline(never)]
    pub(crate) fn scroll_up(&mut self) {
        let columns = usize::from(self.size.columns());
        let (first_line, second_line) = self.registers.ddram_mut().split_at_mut(Lines::Two.length().into());
        let (Some((first, third)), Some((second, fourth))) =
            (first_line.split_at_mut_checked(columns), second_line.split_at_mut_checked(columns))
        else {
            return;
        };
        let last = match (self.size.rows(), third.get_mut(..columns), fourth.get_mut(..columns)) {
            (1, ..) if self.size.is_split() => self.registers.ddram_mut(),
            (1, ..) => first,
            (4, Some(third), Some(fourth)) => {
                copy_over(first, second);
                copy_over(second, third);
                copy_over(third, fourth);
                fourth
            }
            _ => {
                copy_over(first, second);
                second
            }
        };
        last.fill(Registers::BLANK);
    }

    /// Puts the stored text on the glass and the cursor in the first cell.
    pub(crate) fn show_stored_text(&mut self) {
        self.for_each_run(|cells, text| copy_over(cells, text));
        self.registers.execute(Instruction::SetDdramAddress(0));
    }

    /// Makes what is on the glass the stored text.
    #[inline(never)]
    pub(super) fn capture_text(&mut self) {
        self.for_each_run(|cells, text| copy_over(text, cells));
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

    /// Visits each run of cells that lie side by side in memory, with the stored text for it.
    #[inline]
    fn for_each_run(&mut self, mut visit: impl FnMut(&mut [u8], &mut [u8])) {
        // The halves of a split row lie where the rows of an 8x2 do.
        let size = if self.size.is_split() { Geometry::new(8, 2).unwrap_or(self.size) } else { self.size };
        let (lines, length) = (self.registers.function_set().lines, size.columns());
        let (mut row, mut cells_before) = (0, 0_u8);
        while let Some(address) = size.address_of(Position::new(0, row)) {
            let run = |start: u8| usize::from(start)..usize::from(start) + usize::from(length);
            if let Some(cells) = self.registers.ddram_mut().get_mut(run(lines.index_of(address)))
                && let Some(text) = self.settings.text_mut().get_mut(run(cells_before))
            {
                visit(cells, text);
            }
            (row, cells_before) = (row + 1, cells_before + length);
        }
    }
}
