//! Random programs, against a plain grid that knows nothing of addresses.

use std::fmt::Debug;

use lcdkit_hd44780::{Direction, EntryMode, Geometry, Glyph, Lcd, Position, ReadBus, Transfer};
use lcdkit_sim::bench::Bench;
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use crate::{on_every_bus, ready, worst_case};

#[derive(Clone, Debug)]
enum Call {
    Print(String),
    SetCursor(u8, u8),
    Read(u8, u8),
    Glyph(u8, [u8; 8]),
    Direction(Direction),
    Underline(bool),
    ClearToRowEnd,
    Clear,
}

fn call() -> impl Strategy<Value = Call> {
    let characters = select("abcdefghijklmnopqrstuvwxyz\n\r\x02".chars().collect::<Vec<_>>());
    prop_oneof![
        6 => vec(characters, 0..45).prop_map(|text| Call::Print(text.into_iter().collect())),
        2 => any::<(u8, u8)>().prop_map(|(column, row)| Call::SetCursor(column, row)),
        1 => any::<(u8, u8)>().prop_map(|(column, row)| Call::Read(column, row)),
        1 => (0..8_u8, any::<[u8; 8]>()).prop_map(|(slot, rows)| Call::Glyph(slot, rows)),
        1 => select(vec![Direction::Left, Direction::Right]).prop_map(Call::Direction),
        1 => any::<bool>().prop_map(Call::Underline),
        1 => select(vec![Call::ClearToRowEnd, Call::Clear]),
    ]
}

struct Grid {
    rows: Vec<Vec<u8>>,
    column: usize,
    row: usize,
    leftward: bool,
    wrapped: bool,
}

impl Grid {
    fn new(size: Geometry) -> Self {
        let rows = vec![vec![b' '; size.columns().into()]; size.rows().into()];
        Self { rows, column: 0, row: 0, leftward: false, wrapped: false }
    }

    fn start_row(&mut self, row: usize) {
        self.column = if self.leftward { self.rows[0].len() - 1 } else { 0 };
        (self.row, self.wrapped) = (row % self.rows.len(), false);
    }

    fn print(&mut self, code: u8) {
        match code {
            b'\n' => self.start_row(self.row + usize::from(!self.wrapped)),
            b'\r' if self.wrapped => {}
            b'\r' => self.start_row(self.row),
            _ => {
                self.rows[self.row][self.column] = code;
                self.column = self.column.wrapping_add_signed(if self.leftward { -1 } else { 1 });
                self.wrapped = false;
                if self.column >= self.rows[0].len() {
                    self.start_row(self.row + 1);
                    self.wrapped = true;
                }
            }
        }
    }

    fn clear_to_row_end(&mut self) {
        let row = &mut self.rows[self.row];
        match (self.wrapped, self.leftward) {
            (true, _) => {}
            (_, true) => row[..=self.column].fill(b' '),
            (_, false) => row[self.column..].fill(b' '),
        }
    }
}

fn follow<B: ReadBus<Error: Debug>>(bench: &Bench, bus: B, calls: &[Call]) {
    let size = bench.glass().size();
    let (mut lcd, mut grid) = (Lcd::new(bus, bench.delay(), size), Grid::new(size));
    lcd.init().unwrap();
    for call in calls.iter().cloned() {
        match call {
            Call::Print(text) => {
                lcd.print(&text).unwrap();
                text.bytes().for_each(|code| grid.print(code));
            }
            Call::SetCursor(column, row) => {
                let (column, row) = (column % size.columns(), row % size.rows());
                lcd.set_cursor(column, row).unwrap();
                (grid.column, grid.row, grid.wrapped) = (column.into(), row.into(), false);
            }
            Call::Read(column, row) => {
                let (column, row) = (column % size.columns(), row % size.rows());
                assert_eq!(
                    lcd.read_at(column, row).unwrap(),
                    grid.rows[usize::from(row)][usize::from(column)]
                );
                assert_eq!(size.position_of(lcd.read_address().unwrap()), lcd.cursor());
            }
            Call::Glyph(slot, rows) => {
                lcd.set_glyph(slot, rows).unwrap();
                assert_eq!(bench.glass().registers().glyph(slot), Glyph::new(rows));
                assert_eq!(lcd.read_glyph(slot).unwrap(), Glyph::new(rows));
            }
            Call::Direction(direction) => {
                lcd.set_entry_mode(EntryMode { direction, shift_display: false }).unwrap();
                grid.leftward = direction == Direction::Left;
            }
            Call::Underline(on) => lcd.set_underline(on).unwrap(),
            Call::ClearToRowEnd => {
                lcd.clear_to_row_end().unwrap();
                grid.clear_to_row_end();
            }
            Call::Clear => {
                lcd.clear().unwrap();
                grid = Grid::new(size);
            }
        }
        let glass = bench.glass();
        assert_eq!(glass.codes(), grid.rows);
        assert_eq!(lcd.cursor(), Some(Position::new(grid.column as u8, grid.row as u8)));
        if glass.registers().display_control().underline {
            assert_eq!(glass.cursor(), lcd.cursor());
        }
    }
    bench.assert_no_findings();
}

fn size() -> impl Strategy<Value = Geometry> {
    let odd_ones = vec![Geometry::LCD_16X1_SPLIT, Geometry::LCD_16X4, Geometry::LCD_20X4, Geometry::LCD_40X2];
    prop_oneof![select(odd_ones), select(Geometry::all().collect::<Vec<_>>())]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_program_shows_what_the_grid_holds(size in size(), calls in vec(call(), 1..16)) {
        on_every_bus!(worst_case(size), follow, &calls);
    }

    #[test]
    fn the_cursor_is_known_after_any_raw_bytes(size in size(), bytes in vec(any::<(bool, u8)>(), 1..60)) {
        let (bench, mut lcd) = ready(size);
        for (is_data, byte) in bytes {
            // Only a function set for the other width can leave the driver behind.
            let instruction = if byte & 0xF0 == 0x30 { byte - 0x10 } else { byte };
            lcd.send(if is_data { Transfer::Data(byte) } else { Transfer::Instruction(instruction) }).unwrap();
            if let lcdkit_hd44780::Address::Ddram(address) = bench.glass().registers().address() {
                prop_assert_eq!(lcd.cursor(), size.position_of(address));
            }
        }
        lcd.print("\r\nany\ntext").unwrap();
        prop_assert!(!bench.findings().has_errors());
    }
}
