use lcdkit_hd44780::{Position, Registers};

use super::{Command, KeyFormat, STORED_ROWS, code, code_of_byte};
use crate::settings::copy_over;
use crate::{Keys, Warning, dialect::Behaviour, module::Module};

#[derive(Clone, Debug, Default)]
pub(crate) struct Effect {
    after_carriage_return: bool,
}

impl Behaviour for Effect {}

impl Effect {
    #[inline(always)]
    pub(in crate::dialect) fn apply(
        &mut self,
        command: Command<'_>,
        module: &mut Module,
    ) -> Result<(), Warning> {
        let after_carriage_return = core::mem::take(&mut self.after_carriage_return);
        match command {
            Command::Print(byte) => module.print(code_of_byte(byte)),
            Command::Null => self.after_carriage_return = after_carriage_return,
            Command::Home => module.move_to(Position::HOME),
            Command::HideCursor => module.set_cursor_style(false, false),
            Command::UnderlineCursor => module.set_cursor_style(true, false),
            Command::BlockCursor => module.set_cursor_style(false, true),
            Command::Bell => module.ring_bell(),
            Command::Backspace => module.backspace(),
            Command::Tab => {
                let Position { column, row } = module.cursor();
                module.move_to(module.after(Position::new(column | 3, row)));
            }
            Command::LineFeed if after_carriage_return => {}
            Command::LineFeed => {
                let Position { column, row } = module.cursor();
                module.move_to(Position::new(column, module.row_below(row)));
            }
            Command::VerticalTab => {
                let Position { column, row } = module.cursor();
                module.move_to(Position::new(column, module.row_above(row)));
            }
            Command::Clear => module.clear(),
            Command::CarriageReturn => {
                self.after_carriage_return = true;
                module.new_row();
            }
            Command::Backlight(on) => module.backlight.on = on,
            Command::Position(cell) => move_to_cell(module, cell),
            Command::RightAlign { width, text } => right_align(module, width, text),
            Command::DefineGlyph { slot, rows } => module.define_glyph(slot, rows),
            Command::ShowStoredText => module.show_stored_text(),
            Command::LoadStoredGlyphs => {
                let stored = &module.settings.glyph_rows()[..STORED_ROWS];
                copy_over(module.registers.cgram_mut(), stored);
            }
            Command::ReadKeys(format) => return report_keys(module, format),
            Command::Unknown(_) | Command::Malformed(code::ESCAPE, _) => return Err(Warning::UnknownCommand),
            Command::Malformed(..) => return Err(Warning::BadArgument),
        }
        Ok(())
    }
}

fn move_to_cell(module: &mut Module, cell: u8) {
    let mut position = Position::new(cell, 0);
    while position.column >= module.size.columns() {
        position = Position::new(position.column - module.size.columns(), module.row_below(position.row));
    }
    module.move_to(position);
}

#[inline(never)]
fn right_align(module: &mut Module, width: u8, text: &[u8]) {
    let (mut position, mut text) = (module.cursor(), text.iter());
    let mut left = width.min(module.size.cells());
    while left > 0 {
        position = module.before(position);
        let Some(cells) = module.run_ending_at(position, left) else { return };
        let length = cells.len() as u8;
        for cell in cells.iter_mut().rev() {
            *cell = text.next_back().map_or(Registers::BLANK, |&byte| code_of_byte(byte));
        }
        (position.column, left) = (position.column + 1 - length, left - length);
    }
}

fn report_keys(module: &mut Module, format: KeyFormat) -> Result<(), Warning> {
    let bits = module.keys.bits();
    module.delay_reply();
    match format {
        KeyFormat::Bits => module.reply(b'@' | bits),
        KeyFormat::Digits => (0..Keys::COUNT).try_for_each(|key| module.reply(b'0' | bits >> key & 1)),
    }
}
