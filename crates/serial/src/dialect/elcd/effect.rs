use lcdkit_hd44780::{DisplayControl, Instruction, Position};

use super::Command;
use crate::{Warning, dialect::Behaviour, module::Module};

#[derive(Clone, Debug, Default)]
pub(crate) struct Effect;

impl Behaviour for Effect {
    fn power_on(&mut self, module: &mut Module) {
        module.set_cursor_style(true, false);
    }
}

impl Effect {
    #[inline(always)]
    pub(in crate::dialect) fn apply(
        &mut self,
        command: Command<'_>,
        module: &mut Module,
    ) -> Result<(), Warning> {
        match command {
            Command::Initialize => {
                module.reset_modes(DisplayControl { underline: true, ..DisplayControl::ON });
                module.clear();
            }
            Command::MoveTo { column, row } => locate(module, column, row),
            Command::BeginText | Command::EndText => {}
            Command::Print(code) => module.registers.write(code),
            Command::Instruction(instruction) => module.execute(instruction),
            Command::DefineGlyph { slot, rows } => module.define_glyph(slot, rows),
            Command::Stray(_) => return Err(Warning::TextOutsideString),
        }
        Ok(())
    }
}

fn locate(module: &mut Module, column: u8, row: u8) {
    // There are one, two or four rows.
    let row = row & (module.size.rows() - 1);
    let visible = column.min(module.size.columns() - 1);
    if let Some(address) = module.size.address_of(Position::new(visible, row)) {
        module.registers.execute(Instruction::SetDdramAddress(address.wrapping_add(column - visible)));
    }
}
