//! The keyboard as the module's switches.

use std::{
    io,
    time::{Duration, Instant},
};

use ratatui::crossterm::event::{self, Event as Input, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use crate::serve::event::{Event, Events};

/// A terminal does not report a key's release, so a switch stays down this long after the last repeat.
const TAP: Duration = Duration::from_millis(250);

/// Reads the keyboard until the program ends. `next_density` is called for the key that changes the view.
pub(super) fn run(events: &Events, next_density: impl Fn()) -> io::Result<()> {
    // A keyboard repeats one key at a time.
    let mut tapped: Option<(u8, Instant)> = None;
    let release = |tapped: &mut Option<(u8, Instant)>| {
        if let Some((number, _)) = tapped.take() {
            events.send(Event::Key { number, is_pressed: false });
        }
    };
    loop {
        if let Some((_, at)) = tapped
            && !event::poll(TAP.saturating_sub(at.elapsed()))?
        {
            release(&mut tapped);
        }
        let key = match event::read()? {
            Input::Key(key) if key.kind != KeyEventKind::Release => key,
            Input::Resize(..) => {
                events.send(Event::Redraw);
                continue;
            }
            _ => continue,
        };
        match letter(key) {
            Some(digit @ '1'..='4') => {
                let number = digit as u8 - b'0';
                if tapped.is_some_and(|(last, _)| last != number) {
                    release(&mut tapped);
                }
                tapped = Some((number, Instant::now()));
                events.send(Event::Key { number, is_pressed: true });
            }
            Some(digit @ '5'..='8') => events.send(Event::ToggleKey(digit as u8 - b'4')),
            Some('p') => events.send(Event::PowerCycle),
            Some('t') => events.send(Event::ToggleTestStrap),
            Some('v') => {
                next_density();
                events.send(Event::Redraw);
            }
            Some('q') => events.send(Event::Quit),
            _ => {}
        }
    }
}

fn letter(key: KeyEvent) -> Option<char> {
    match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
        // In raw mode these are keys, not signals.
        (KeyCode::Char('c' | 'd'), true) => Some('q'),
        (KeyCode::Char(letter), false) => Some(letter.to_ascii_lowercase()),
        _ => None,
    }
}
