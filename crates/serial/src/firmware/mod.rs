//! The main loop of a serial LCD, for any [`Board`].
//!
//! ```
//! use lcdkit_serial::firmware::{Board, Firmware};
//!
//! fn run(mut board: impl Board) -> ! {
//!     let mut firmware = Firmware::new(&mut board);
//!     loop {
//!         firmware.turn(&mut board);
//!     }
//! }
//! ```

mod board;
mod debounce;
mod display;

pub use board::{Board, Input};
use debounce::Debounce;
use display::Display;
use lcdkit_hd44780::Bus;

use crate::{Controller, Line, settings::Flag};

/// The most input that one turn takes, so that a host that never stops cannot starve the rest.
const BATCH: u8 = 32;
const TICK_US: u16 = 1_000;
const TICKS_PER_REFRESH: u16 = 1_000;

/// A [`Controller`] and a [`Mirror`](crate::Mirror), run on a board's pins.
#[repr(C)]
#[derive(Clone, Debug)]
pub struct Firmware {
    line: Line,
    debounce: Debounce,
    ticked_at_us: u16,
    ticks_to_refresh: u16,
    controller: Controller,
    display: Display,
}

impl Firmware {
    /// Reads the straps and the settings, and starts to listen. It does not wait for the LCD.
    #[inline]
    pub fn new<B: Board>(board: &mut B) -> Self {
        let (now_us, straps) = (board.now_us(), board.straps());
        let (bus, delay) = board.lcd();
        let _ = bus.reset(delay);
        let controller = Controller::new(board.storage(), straps, B::can_make);
        let line = controller.line();
        board.set_line(line);
        Self {
            line,
            debounce: Debounce::starting_with(board.switches(false)),
            ticked_at_us: (now_us as u16).wrapping_sub(TICK_US),
            ticks_to_refresh: TICKS_PER_REFRESH,
            display: Display::new(controller.settings(), now_us),
            controller,
        }
    }

    /// Takes the input that is waiting, and gives everything else one short step. Call it for ever.
    pub fn turn(&mut self, board: &mut impl Board) {
        self.take_input(board);
        // First of all, since the next byte may be on its way at a new rate.
        self.follow_line(board);
        let now_us = board.now_us();
        self.controller.poll(now_us, board.storage());
        if (now_us as u16).wrapping_sub(self.ticked_at_us) >= TICK_US {
            self.ticked_at_us = now_us as u16;
            self.tick(board);
        }
        self.send_replies(board);
        if let Some(byte) = self.controller.idle_byte()
            && !board.is_sending()
            && board.can_send()
        {
            board.send(byte);
        }
        self.display.advance(self.controller.registers(), board);
    }

    /// How long the board may sleep before the next turn, unless input comes.
    pub fn rest_us(&self, now_us: u32) -> u16 {
        let to_tick = TICK_US.saturating_sub((now_us as u16).wrapping_sub(self.ticked_at_us));
        let to_timer = self
            .controller
            .poll_at()
            .map(|at_us| u16::try_from(at_us.wrapping_sub(now_us).cast_signed().max(0)).unwrap_or(u16::MAX));
        let to_transfer = self.display.ready_in_us(now_us);
        to_tick.min(to_timer.unwrap_or(to_tick)).min(to_transfer.unwrap_or(to_tick))
    }

    fn take_input(&mut self, board: &mut impl Board) {
        for _ in 0..BATCH {
            match board.receive() {
                Some(Input::Byte(byte)) => self.controller.receive(byte),
                Some(Input::LineError) => self.controller.line_error(),
                None => return,
            }
            self.display.recheck();
            self.send_replies(board);
        }
    }

    fn follow_line(&mut self, board: &mut impl Board) {
        let line = self.controller.line();
        if line != self.line {
            self.line = line;
            board.set_line(line);
        }
    }

    fn send_replies(&mut self, board: &mut impl Board) {
        while board.can_send()
            && let Some(byte) = self.controller.take_reply()
        {
            board.send(byte);
        }
    }

    /// The work for which a millisecond is soon enough.
    fn tick(&mut self, board: &mut impl Board) {
        board.feed_watchdog();
        board.set_bell(self.controller.is_ringing());
        board.set_backlight(self.controller.backlight());
        let switches = board.switches(self.controller.settings().flag(Flag::ShieldButtons));
        if let Some(keys) = self.debounce.settled(switches) {
            self.controller.set_keys(keys);
        }
        // The end of a save may put a message on the glass.
        self.display.recheck();
        self.ticks_to_refresh -= 1;
        if self.ticks_to_refresh == 0 {
            self.ticks_to_refresh = TICKS_PER_REFRESH;
            if self.controller.settings().flag(Flag::Refresh) {
                self.display.refresh();
            }
        }
    }
}
