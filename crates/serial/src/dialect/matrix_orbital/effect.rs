use lcdkit_hd44780::{Direction, Position, Registers};

use super::{Command, bars};
use crate::{
    Backlight, Warning,
    dialect::Behaviour,
    module::{Fifo, Module},
};

/// Clients read this as version 1.0.
const VERSION: u8 = 0x10;
const SERIAL_NUMBER: [u8; 2] = [0, 0];
const NO_KEY: u8 = 0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Effect {
    wrap_off: bool,
    autoscroll: bool,
    /// The last cell is full and the cursor rests on it, so the next character scrolls.
    past_the_end: bool,
    /// The rows at the bottom that have scrolled in blank, if nothing was drawn since.
    blank_rows: u8,
    keeps_keys: bool,
    kept_keys: Fifo<8>,
}

impl Behaviour for Effect {
    fn key_pressed(&mut self, number: u8, module: &mut Module) {
        let letter = b'A' - 1 + number;
        // A key that finds no room is dropped.
        if self.keeps_keys {
            let _ = self.kept_keys.push(letter);
        } else {
            let _ = module.reply(letter);
        }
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
            Command::Print(code) => self.print(code, module),
            Command::Backspace if core::mem::take(&mut self.past_the_end) => {
                module.put(module.cursor(), Registers::BLANK)
            }
            Command::Backspace => module.backspace(),
            Command::LineFeed => self.new_row(module),
            Command::CarriageReturn => self.move_to(Position::new(0, module.cursor().row), module),
            Command::Clear => {
                self.past_the_end = false;
                module.clear();
            }
            Command::Home => self.move_to(Position::HOME, module),
            Command::Move(Direction::Left) => self.move_to(module.before(module.cursor()), module),
            Command::Move(Direction::Right) => self.move_to(module.after(module.cursor()), module),
            Command::MoveTo { column, row } => self.move_to(cell(module, column, row)?, module),
            Command::Wrap(on) => self.wrap_off = !on,
            Command::Autoscroll(on) => self.autoscroll = on,
            Command::Underline(on) => module.set_cursor_style(on, module.registers.display_control().blink),
            Command::Block(on) => module.set_cursor_style(module.registers.display_control().underline, on),
            Command::DefineGlyph { slot, rows } => module.define_glyph(slot, rows),
            Command::BacklightOn { minutes } => module.light_for(minutes),
            Command::BacklightOff => module.backlight.on = false,
            Command::Brightness { level, save } => set_brightness(module, level, save),
            Command::Color(color) => {
                module.backlight.color = color;
                save_color(module);
            }
            Command::Size { columns, rows } => {
                (self.past_the_end, self.blank_rows) = (false, 0);
                module.resize(columns, rows)?;
            }
            Command::ReadType => module.reply(module_type(module))?,
            Command::ReadVersion => module.reply(VERSION)?,
            Command::ReadSerialNumber => report_serial_number(module)?,
            Command::SendKeys(on) => self.keeps_keys = !on,
            Command::PollKey => module.reply(self.kept_keys.pop().unwrap_or(NO_KEY))?,
            Command::ClearKeys => self.kept_keys.clear(),
            Command::LoadBars(style) => bars::load(module, style),
            Command::HorizontalBar { column, row, direction, length } => {
                self.blank_rows = 0;
                bars::draw_horizontal(module, cell(module, column, row)?, direction, length);
            }
            Command::VerticalBar { column, height } => {
                self.blank_rows = 0;
                bars::draw_vertical(module, cell(module, column, 1)?.column, height)
            }
            Command::SaveSplash(codes) => module.save_text(codes)?,
            Command::Baud(baud) => module.set_baud(baud)?,
            Command::Contrast { .. }
            | Command::VfdBrightness(_)
            | Command::Output { .. }
            | Command::Skipped(..) => {}
            Command::UnknownBaud(_) => return Err(Warning::BadArgument),
            Command::Unknown(_) => return Err(Warning::UnknownCommand),
        }
        Ok(())
    }

    fn print(&mut self, code: u8, module: &mut Module) {
        if self.past_the_end {
            self.new_row(module);
        }
        self.blank_rows = 0;
        if self.wrap_off {
            module.registers.write(code);
        } else if self.autoscroll && module.is_on_last_cell() {
            module.put(module.cursor(), code);
            self.past_the_end = true;
        } else {
            module.print(code);
        }
    }

    fn new_row(&mut self, module: &mut Module) {
        self.past_the_end = false;
        if !(self.autoscroll && module.is_on_last_row()) {
            return module.new_row();
        }
        module.move_to_last_row();
        // Scrolling is the costliest thing that one byte can ask for, and blank rows do not need it.
        if let Some(used_rows @ 1..) = module.size.rows().checked_sub(self.blank_rows) {
            self.blank_rows += 1;
            module.scroll_up(used_rows);
        }
    }

    fn move_to(&mut self, position: Position, module: &mut Module) {
        self.past_the_end = false;
        module.move_to(position);
    }
}

// Inlined, these three would have an AVR save more registers for every byte of text.

#[inline(never)]
fn set_brightness(module: &mut Module, brightness: u8, save: bool) {
    module.backlight.brightness = brightness;
    if save {
        module.save_backlight(Backlight { brightness, ..module.settings.backlight() });
    }
}

#[inline(never)]
fn save_color(module: &mut Module) {
    module.save_backlight(Backlight { color: module.backlight.color, ..module.settings.backlight() });
}

#[inline(never)]
fn report_serial_number(module: &mut Module) -> Result<(), Warning> {
    SERIAL_NUMBER.into_iter().try_for_each(|byte| module.reply(byte))
}

/// A cell as the host counts them. A 0 is taken as 1.
fn cell(module: &Module, column: u8, row: u8) -> Result<Position, Warning> {
    let fits = column <= module.size.columns() && row <= module.size.rows();
    fits.then(|| Position::new(column.saturating_sub(1), row.saturating_sub(1))).ok_or(Warning::BadArgument)
}

/// The type of the Matrix Orbital module that has this size and a keypad.
fn module_type(module: &Module) -> u8 {
    match (module.size.columns(), module.size.rows()) {
        (16, 2) => 0x34,
        (20, 2) => 0x08,
        (40, 2) => 0x33,
        _ => 0x09,
    }
}

#[cfg(test)]
mod tests {
    use lcdkit_hd44780::Geometry;

    use crate::{Controller, Dialect, Settings, Straps};

    #[test]
    fn each_line_feed_scrolls_a_full_glass_by_one_row() {
        for size in Geometry::all() {
            let mut settings = Settings::new(Dialect::MatrixOrbital);
            settings.set_size(size);
            let mut controller = Controller::new(&mut settings.to_image(), Straps::NONE, |_| true);
            let text = || (b'!'..).take(size.cells().into());
            b"\xFEQ".iter().copied().chain(text()).for_each(|byte| controller.receive(byte));
            for scrolls in 0..=size.rows() {
                let mut wanted = text().skip((scrolls * size.columns()).into());
                for position in size.positions() {
                    let index = size.lines().index_of(size.address_of(position).unwrap());
                    let shown = controller.registers().ddram()[usize::from(index)];
                    assert_eq!(shown, wanted.next().unwrap_or(b' '), "{size}, {scrolls}, {position:?}");
                }
                controller.receive(b'\n');
            }
        }
    }

    #[test]
    fn whatever_is_drawn_on_a_glass_scrolled_blank_scrolls_again() {
        let drawings: [&[u8]; 3] = [b"a", b"\xFE|\x01\x02\x00\x03", b"\xFE=\x01\x03"];
        for drawing in drawings {
            let mut image = Settings::new(Dialect::MatrixOrbital).to_image();
            let mut controller = Controller::new(&mut image, Straps::NONE, |_| true);
            [b"\xFEQ\n\n\n\n", drawing, b"\n"].concat().into_iter().for_each(|byte| controller.receive(byte));
            let ddram = controller.registers().ddram();
            assert!(ddram[0] != b' ' && ddram[40] == b' ', "{drawing:02X?}");
        }
    }
}
