//! The bytes that the host library sends for an update, beside a full redraw in the same dialect.

use anyhow::{Result, ensure};
use embedded_hal::delay::DelayNs;
use lcdkit_hd44780::Geometry;
use lcdkit_serial::host::{Frame, Host};
use lcdkit_serial::{Dialect, Settings, Straps};
use lcdkit_sim::VirtualModule;

use super::Row;

const SIZE: Geometry = Geometry::LCD_16X2;
const UPDATES: u32 = 3600;
const ILM216_CLOCK_GOAL: f64 = 3.5;

/// Draws the frame for a second.
type Scene = fn(&mut Frame, u32);

struct NoDelay;

impl DelayNs for NoDelay {
    fn delay_ns(&mut self, _: u32) {}
}

pub(super) fn measure() -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (name, scene) in [("clock", clock as Scene), ("meter and bar", meter)] {
        for &dialect in Dialect::ALL {
            let average = average_bytes(dialect, scene)?;
            let mut beside = format!("full redraw {}", full_redraw(dialect)?);
            if (name, dialect) == ("clock", Dialect::Ilm216) {
                ensure!(
                    average <= ILM216_CLOCK_GOAL,
                    "the ILM-216's clock takes {average:.2} bytes an update"
                );
                beside += &format!("; goal {ILM216_CLOCK_GOAL}");
            }
            rows.push(
                Row::new(format!("{SIZE} {name}, {dialect}"), format!("{average:.2} bytes an update"))
                    .beside(beside),
            );
        }
    }
    Ok(rows)
}

fn clock(frame: &mut Frame, second: u32) {
    frame.center(0, "Tuesday 3 March").center(1, format_args!("09:{:02}:{:02}", second / 60, second % 60));
}

fn meter(frame: &mut Frame, second: u32) {
    let percent = (50.0 + 50.0 * (f64::from(second) / 20.0).sin()) as u32;
    frame.left(0, "Tank").right(0, format_args!("{percent}%")).bar(0..SIZE.columns(), 1, percent, 100);
}

/// The first frame's set-up counts too.
fn average_bytes(dialect: Dialect, scene: Scene) -> Result<f64> {
    let mut host = Host::new(Vec::new(), NoDelay, dialect, SIZE);
    for second in 0..UPDATES {
        scene(host.frame().clear(), second);
        host.flush()?;
    }
    let updates = std::mem::take(host.port());
    host.forget();
    host.flush()?;
    let dots = |stream: &[u8]| {
        let mut module = VirtualModule::new(&Settings::new(dialect), Straps::NONE);
        module.receive(stream);
        module.glass().dots(lcdkit_sim::BlinkPhase::Character)
    };
    ensure!(dots(&updates) == dots(host.port()), "the updates in {dialect} end on the wrong screen");
    Ok(updates.len() as f64 / f64::from(UPDATES))
}

/// The shortest way to write every cell.
fn full_redraw(dialect: Dialect) -> Result<usize> {
    let mut host = Host::new(Vec::new(), NoDelay, dialect, SIZE);
    for letter in ["a", "b"] {
        host.port().clear();
        let row = letter.repeat(SIZE.columns().into());
        host.frame().left(0, &row).left(1, &row);
        host.flush()?;
    }
    Ok(host.port().len())
}
