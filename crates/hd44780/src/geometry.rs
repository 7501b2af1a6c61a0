//! Which address lies behind each cell of the glass.

use core::{fmt, str::FromStr};

use crate::Lines;

const SECOND_LINE: u8 = 0x40;
const SPLIT_AT: u8 = 8;

/// A cell of the glass, counted from 0 at the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position {
    /// Cells from the left.
    pub column: u8,
    /// Cells from the top.
    pub row: u8,
}

impl Position {
    /// The top left cell.
    pub const HOME: Self = Self::new(0, 0);

    /// Column first, as in `16x2`.
    pub const fn new(column: u8, row: u8) -> Self {
        Self { column, row }
    }
}

/// The size of a display that one HD44780 can drive.
///
/// ```
/// use lcdkit_hd44780::{Geometry, Position};
///
/// let size: Geometry = "16x1-split".parse()?;
/// assert_eq!(size.address_of(Position::new(8, 0)), Some(0x40));
/// # Ok::<(), lcdkit_hd44780::GeometryError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Geometry {
    columns: u8,
    rows: u8,
    split: bool,
}

/// No single HD44780 drives a display of that size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sizes that work are columns x rows from 8x1 to 40x2, 16x4, 20x4 and 16x1-split")]
#[non_exhaustive]
pub struct GeometryError;

impl Geometry {
    /// One row at addresses 00 to 0F. Most 16x1 modules are [split](Self::LCD_16X1_SPLIT) instead.
    pub const LCD_16X1: Self = Self::whole(16, 1);
    /// One row that the chip drives as two lines of eight: 00 to 07, then 40 to 47.
    pub const LCD_16X1_SPLIT: Self = Self { split: true, ..Self::LCD_16X1 };
    /// The commonest size.
    pub const LCD_16X2: Self = Self::whole(16, 2);
    /// Rows at 00, 40, 10 and 50.
    pub const LCD_16X4: Self = Self::whole(16, 4);
    /// Two rows of twenty.
    pub const LCD_20X2: Self = Self::whole(20, 2);
    /// Rows at 00, 40, 14 and 54.
    pub const LCD_20X4: Self = Self::whole(20, 4);
    /// All 80 cells in two rows.
    pub const LCD_40X2: Self = Self::whole(40, 2);

    const fn whole(columns: u8, rows: u8) -> Self {
        Self { columns, rows, split: false }
    }

    /// Any size from 8x1 to 40x2, or 16x4 or 20x4.
    pub const fn new(columns: u8, rows: u8) -> Result<Self, GeometryError> {
        match (columns, rows) {
            (8..=40, 1 | 2) | (16 | 20, 4) => Ok(Self::whole(columns, rows)),
            _ => Err(GeometryError),
        }
    }

    /// Every size there is.
    pub fn all() -> impl Iterator<Item = Self> {
        let sizes =
            (1..=4).flat_map(|rows| (8..=40).filter_map(move |columns| Self::new(columns, rows).ok()));
        sizes.chain([Self::LCD_16X1_SPLIT])
    }

    /// Cells in a row.
    pub const fn columns(self) -> u8 {
        self.columns
    }

    /// Rows on the glass.
    pub const fn rows(self) -> u8 {
        self.rows
    }

    /// Cells on the glass: 80 at most.
    #[inline]
    pub const fn cells(self) -> u8 {
        self.columns * self.rows
    }

    /// Whether this is [`Self::LCD_16X1_SPLIT`].
    pub const fn is_split(self) -> bool {
        self.split
    }

    /// The mode that the chip needs to drive this glass.
    #[inline]
    pub const fn lines(self) -> Lines {
        if self.rows > 1 || self.split { Lines::Two } else { Lines::One }
    }

    /// The address shown in a cell while the display is not shifted, or `None` off the glass.
    #[inline]
    pub const fn address_of(self, Position { column, row }: Position) -> Option<u8> {
        if column >= self.columns || row >= self.rows {
            None
        } else if self.split && column >= SPLIT_AT {
            Some(SECOND_LINE + column - SPLIT_AT)
        } else {
            // The third and fourth rows continue the first and second lines.
            let line = if row & 1 == 1 { SECOND_LINE } else { 0 };
            Some(line + if row >= 2 { self.columns } else { 0 } + column)
        }
    }

    /// The cell that shows an address while the display is not shifted, or `None` if none does.
    #[inline]
    pub const fn position_of(self, address: u8) -> Option<Position> {
        let (line, offset) = if address >= SECOND_LINE { (1, address - SECOND_LINE) } else { (0, address) };
        let position = if self.split {
            if offset >= SPLIT_AT {
                return None;
            }
            Position::new(line * SPLIT_AT + offset, 0)
        } else if offset < self.columns {
            Position::new(offset, line)
        } else {
            Position::new(offset - self.columns, line + 2)
        };
        if position.column < self.columns && position.row < self.rows { Some(position) } else { None }
    }

    /// Every cell, in reading order.
    pub fn positions(self) -> impl Iterator<Item = Position> {
        (0..self.rows).flat_map(move |row| (0..self.columns).map(move |column| Position::new(column, row)))
    }
}

impl Default for Geometry {
    fn default() -> Self {
        Self::LCD_16X2
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}{}", self.columns, self.rows, if self.split { "-split" } else { "" })
    }
}

impl FromStr for Geometry {
    type Err = GeometryError;

    fn from_str(text: &str) -> Result<Self, GeometryError> {
        if text.trim().eq_ignore_ascii_case("16x1-split") {
            return Ok(Self::LCD_16X1_SPLIT);
        }
        let (columns, rows) = text.split_once(['x', 'X', '×']).ok_or(GeometryError)?;
        let number = |digits: &str| digits.trim().parse().map_err(|_| GeometryError);
        Self::new(number(columns)?, number(rows)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_start_where_modules_wire_them() {
        let starts = |size: Geometry| [0, 1, 2, 3].map(|row| size.address_of(Position::new(0, row)));
        assert_eq!(starts(Geometry::LCD_16X4), [0x00, 0x40, 0x10, 0x50].map(Some));
        assert_eq!(starts(Geometry::LCD_20X4), [0x00, 0x40, 0x14, 0x54].map(Some));
        assert_eq!(starts(Geometry::LCD_40X2), [Some(0x00), Some(0x40), None, None]);
    }

    #[test]
    fn addresses_and_positions_are_inverses() {
        for size in Geometry::all() {
            for position in size.positions() {
                assert_eq!(size.position_of(size.address_of(position).unwrap()), Some(position), "{size}");
            }
            let visible = (0..=255).filter_map(|address| size.position_of(address)).count();
            assert_eq!(visible, usize::from(size.cells()), "{size}");
        }
    }

    #[test]
    fn names_parse_in_any_case() {
        for size in Geometry::all() {
            assert_eq!(size.to_string().to_uppercase().parse(), Ok(size));
        }
        for name in ["", "16", "2x16", "40x4", "7x1", "16x3", "20x1-split", "300x2"] {
            assert_eq!(name.parse::<Geometry>(), Err(GeometryError), "{name}");
        }
    }
}
