//! Text that reached display memory but never the glass.

use lcdkit_hd44780::{Address, Geometry, Instruction, Lines, Registers};

use crate::{Access, Finding, Findings, Operation, Rule};

/// Characters hidden for one reason, which the host may yet remove.
#[derive(Clone, Copy, Debug)]
struct Hidden {
    at_ns: u64,
    address: u8,
    count: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Unseen {
    geometry: Geometry,
    pub address_known: bool,
    /// A host that shifts the display or reads it back has a use for the cells off the glass.
    uses_hidden_cells: bool,
    /// While the display is off, what it last showed. Writing that again hides nothing new.
    last_shown: Option<[u8; 80]>,
    /// The address on the second line that the host last set in one-line mode.
    aimed_at: Option<u8>,
    offscreen: Option<Hidden>,
    undriven: Option<Hidden>,
    dark: Option<Hidden>,
}

impl Unseen {
    pub(super) fn new(registers: &Registers, geometry: Geometry) -> Self {
        Self {
            geometry,
            address_known: true,
            uses_hidden_cells: false,
            last_shown: (!registers.display_control().display).then(|| *registers.ddram()),
            aimed_at: None,
            offscreen: None,
            undriven: None,
            dark: None,
        }
    }

    /// `registers` are those after the access.
    #[inline]
    pub(super) fn observe(&mut self, access: Access, registers: &Registers) {
        match (access.instruction(), access.operation, access.address) {
            (Some(instruction), ..) => self.follow(instruction, registers),
            (_, Operation::Write, Address::Ddram(address)) => self.write(access, address, registers),
            (_, Operation::Read, Address::Ddram(address)) => {
                self.uses_hidden_cells |= self.geometry.position_of(address).is_none();
            }
            _ => {}
        }
    }

    fn follow(&mut self, instruction: Instruction, registers: &Registers) {
        match instruction {
            Instruction::Clear | Instruction::Home => (self.address_known, self.aimed_at) = (true, None),
            Instruction::SetDdramAddress(address) => {
                let is_undriven = registers.function_set().lines == Lines::One
                    && address >= Lines::Two.address_of(Lines::Two.length())
                    && self.geometry.position_of(address).is_some();
                (self.address_known, self.aimed_at) = (true, is_undriven.then_some(address));
            }
            Instruction::ShiftDisplay(_) => self.uses_hidden_cells = true,
            Instruction::FunctionSet(function) if function.lines == Lines::Two => {
                (self.aimed_at, self.undriven) = (None, None)
            }
            Instruction::DisplayControl(control) if control.display => {
                (self.dark, self.last_shown) = (None, None)
            }
            Instruction::DisplayControl(_) => _ = self.last_shown.get_or_insert(*registers.ddram()),
            _ => {}
        }
    }

    fn write(&mut self, access: Access, address: u8, registers: &Registers) {
        self.uses_hidden_cells |= registers.entry_mode().shift_display;
        if access.byte == Registers::BLANK || !self.address_known {
            return;
        }
        let hide = |hidden: &mut Option<Hidden>, address| {
            hidden.get_or_insert(Hidden { at_ns: access.at_ns, address, count: 0 }).count += 1;
        };
        let lines = registers.function_set().lines;
        if let Some(aimed_at) = self.aimed_at {
            hide(&mut self.undriven, aimed_at);
        } else if self.geometry.position_of(address).is_none() {
            hide(&mut self.offscreen, address);
        }
        if self
            .last_shown
            .as_ref()
            .is_some_and(|shown| shown[usize::from(lines.index_of(address))] != access.byte)
        {
            hide(&mut self.dark, address);
        }
    }

    pub(super) fn conclude(&self, findings: &mut Findings) {
        let size = self.geometry;
        let mut add = |hidden: Hidden, rule, message: String, effect, fix: String| {
            findings.add(Finding {
                count: hidden.count,
                ..Finding::new(rule, hidden.at_ns, message, effect, fix)
            });
        };
        if let Some(hidden @ Hidden { address, .. }) = self.offscreen.filter(|_| !self.uses_hidden_cells) {
            let message =
                format!("text went to address {address:02X}; a {size} shows {}", shown_addresses(size));
            add(hidden, Rule::OffscreenText, message, "that text is missing", offscreen_cure(size, address));
        }
        if let Some(hidden @ Hidden { address, .. }) = self.undriven {
            add(
                hidden,
                Rule::OneLineMode,
                format!(
                    "text went to address {address:02X} in one-line mode (N=0); a {size} needs two-line mode"
                ),
                if size.is_split() { "the right half is blank" } else { "every second row is blank" },
                "set N in the function set: 28 on a 4-bit bus, 38 on an 8-bit bus".into(),
            );
        }
        if let Some(hidden) = self.dark {
            add(
                hidden,
                Rule::DisplayOff,
                "text was written while the display was off (D=0), and it was not turned on afterwards"
                    .into(),
                "blank",
                "send display control 0C; the datasheet's initialisation leaves the display off".into(),
            );
        }
    }
}

/// Such as `00 to 0F and 40 to 4F`.
fn shown_addresses(size: Geometry) -> String {
    let addresses: Vec<u8> = (0..0x80).filter(|&address| size.position_of(address).is_some()).collect();
    let runs = addresses.chunk_by(|one, next| one + 1 == *next);
    runs.map(|run| format!("{:02X} to {:02X}", run[0], run[run.len() - 1])).collect::<Vec<_>>().join(" and ")
}

fn offscreen_cure(size: Geometry, address: u8) -> String {
    let fits = |other: Geometry| other.position_of(address).is_some();
    if size.is_split() && fits(Geometry::LCD_16X1) {
        return "a split 16x1 is two lines of eight: use two-line mode, and set address 40 after the eighth character"
            .into();
    }
    if size == Geometry::LCD_16X1 && fits(Geometry::LCD_16X1_SPLIT) {
        return "this 16x1 runs on from 08; address 40 is for the other kind, whose size is 16x1-split"
            .into();
    }
    let advice =
        "set the address at the start of each row, since the chip does not wrap at the edge of the glass";
    match [Geometry::LCD_16X2, Geometry::LCD_20X4].into_iter().find(|&other| fits(other)) {
        Some(other) => {
            format!("{advice}; or the size is wrong, and the code is written for one such as {other}")
        }
        None => advice.into(),
    }
}
