//! A four-key menu: S1 and S2 choose a setting, and S3 and S4 change it.
//!
//! `cargo run --example menu -- PORT [ilm216|matrix-orbital]`

mod desktop;

use std::{thread, time::Duration};

fn main() -> anyhow::Result<()> {
    let mut lcd = desktop::open_from_arguments()?.with_timeout(Duration::from_secs(5));
    let mut settings = [("Heating", 21, "°C"), ("Hot water", 55, "°C"), ("Fan", 40, "%")];
    let mut chosen = 0;
    loop {
        match lcd.key_press()? {
            Some(1) => chosen = (chosen + settings.len() - 1) % settings.len(),
            Some(2) => chosen = (chosen + 1) % settings.len(),
            Some(3) => settings[chosen].1 -= 1,
            Some(4) => settings[chosen].1 += 1,
            _ => thread::sleep(Duration::from_millis(20)),
        }

        // Draw everything each time: a frame that has not changed costs no bytes.
        let (name, value, unit) = settings[chosen];
        let frame = lcd.frame().clear().backlight(true);
        frame.left(0, name).right(0, format_args!("{value}{unit}")).left(1, " ↑   ↓    -   +");
        lcd.flush()?;
    }
}
