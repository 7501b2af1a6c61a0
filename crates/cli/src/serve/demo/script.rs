//! What happens in the show. It is drawn on frames, so it fits any dialect and size.

use std::{f32::consts::TAU, time::Duration};

use lcdkit_hd44780::Glyph;
use lcdkit_serial::host::{CursorStyle, Frame};

const HEART: Glyph = Glyph::new([0b00000, 0b01010, 0b11111, 0b11111, 0b11111, 0b01110, 0b00100, 0]);
const JAWS: [Glyph; 2] = [
    Glyph::new([0b01110, 0b11011, 0b11110, 0b11100, 0b11110, 0b11111, 0b01110, 0]),
    Glyph::new([0b01110, 0b11011, 0b11111, 0b11111, 0b11000, 0b11111, 0b01110, 0]),
];
const WHITE: [u8; 3] = [u8::MAX; 3];
const CELL_ROWS: usize = 8;

/// Where the show is put on.
pub(super) trait Stage {
    fn frame(&mut self) -> &mut Frame;

    /// Sends the frame, and leaves it up for a time.
    fn show(&mut self, time: Duration);
}

pub(super) fn perform(stage: &mut impl Stage, port: &str) {
    stage.frame().backlight(true);
    greet(stage);
    eat(stage);
    warm_up(stage);
    wave(stage);
    bow(stage, port);
}

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// The columns, and the rows that two lines of text take when they are in the middle. On one row, they are the same.
fn layout(stage: &mut impl Stage) -> (u8, u8, u8) {
    let size = stage.frame().size();
    (size.columns(), (size.rows() - 1) / 2, size.rows() / 2)
}

fn greet(stage: &mut impl Stage) {
    let (columns, upper, lower) = layout(stage);
    let mut lines = vec![(upper, if columns < 13 { "Hello!" } else { "Hello, world!" })];
    if lower != upper {
        lines.push((lower, if columns < 16 { "I'm LCD" } else { "I'm a serial LCD" }));
    }
    for (row, text) in lines {
        let left = (columns - text.len() as u8) / 2;
        for (column, letter) in (left..).zip(text.chars()) {
            stage.frame().text(column, row, letter).cursor(column + 1, row, CursorStyle::Underline);
            stage.show(ms(45));
        }
        stage.show(ms(450));
    }
}

fn eat(stage: &mut impl Stage) {
    let (columns, upper, lower) = layout(stage);
    stage.frame().cursor(0, 0, CursorStyle::Hidden);
    // The second eater starts three cells behind the first.
    for step in 0..columns + 4 {
        for (row, lag) in [(upper, 0), (lower, 3)].into_iter().take(usize::from(lower - upper + 1)) {
            let Some(column) = step.checked_sub(lag) else { continue };
            stage.frame().text(column.saturating_sub(1), row, ' ').glyph(
                column,
                row,
                JAWS[usize::from(column % 2)],
            );
        }
        stage.show(ms(1700) / columns.into());
    }
}

fn warm_up(stage: &mut impl Stage) {
    let (columns, upper, lower) = layout(stage);
    for celsius in (20..=100).step_by(4) {
        let frame = stage.frame().clear().right(upper, format_args!("{celsius}°C"));
        if lower == upper {
            frame.bar(0..columns - 5, lower, celsius, 100);
        } else {
            frame.left(upper, if columns < 12 { "Tea" } else { "Kettle" }).bar(
                0..columns,
                lower,
                celsius,
                100,
            );
        }
        // From blue to red, on a module that has the lamps for it.
        let heat = ((celsius - 20) * 3) as u8;
        frame.color([heat, 64, u8::MAX - heat]);
        stage.show(ms(80));
    }
    stage.show(ms(450));
    stage.frame().color(WHITE);
}

fn wave(stage: &mut impl Stage) {
    let size = stage.frame().size();
    for step in 0..24 {
        let frame = stage.frame().clear();
        for position in size.positions() {
            let phase = f32::from(position.column + step) / 12.0 * TAU;
            let crest = (0.55 + 0.45 * phase.sin()) * f32::from(size.rows());
            let cells_below = f32::from(size.rows() - 1 - position.row);
            let height = ((crest - cells_below).clamp(0.0, 1.0) * CELL_ROWS as f32).round() as usize;
            if height > 0 {
                let rows =
                    std::array::from_fn(|row| if row + height >= CELL_ROWS { Glyph::ROW_MASK } else { 0 });
                frame.glyph(position.column, position.row, Glyph::new(rows));
            }
        }
        stage.show(ms(75));
    }
}

fn bow(stage: &mut impl Stage, port: &str) {
    let (columns, upper, lower) = layout(stage);
    let words = if columns < 12 { "Go on" } else { "Your turn" };
    let left = (columns - words.len() as u8 - 2) / 2;
    let frame = stage.frame().clear().glyph(left, upper, HEART).text(left + 2, upper, words);
    if lower != upper && port.chars().count() <= columns.into() {
        frame.center(lower, port);
    }
    frame.cursor(left + 2 + words.len() as u8, upper, CursorStyle::Block);
    stage.show(Duration::ZERO);
}
