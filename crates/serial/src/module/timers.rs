//! Countdowns that start without knowing the time, so that receiving a byte never reads a clock.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Timer {
    Bell,
    KeyDelay,
    StartupDelay,
    JustStarted,
    BacklightMinute,
    Save,
    SaveAllowance,
}

#[derive(Clone, Copy, Debug, Default)]
struct Countdown {
    running: bool,
    /// Started since the last poll, so the time before that poll is not its own.
    fresh: bool,
    left_us: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timers {
    last_poll_us: u32,
    countdowns: [Countdown; 7],
}

impl Timers {
    pub(crate) fn start(&mut self, timer: Timer, duration_us: u32) {
        if let Some(countdown) = self.countdowns.get_mut(timer as usize) {
            *countdown = Countdown { running: duration_us > 0, fresh: true, left_us: duration_us };
        }
    }

    #[inline]
    pub(crate) fn stop(&mut self, timer: Timer) {
        if let Some(countdown) = self.countdowns.get_mut(timer as usize) {
            countdown.running = false;
        }
    }

    #[inline]
    pub(crate) fn is_running(&self, timer: Timer) -> bool {
        self.countdowns.get(timer as usize).is_some_and(|countdown| countdown.running)
    }

    pub(crate) fn advance(&mut self, now_us: u32) {
        let elapsed_us = now_us.wrapping_sub(core::mem::replace(&mut self.last_poll_us, now_us));
        for countdown in self.countdowns.iter_mut().filter(|countdown| countdown.running) {
            if !core::mem::take(&mut countdown.fresh) {
                countdown.left_us = countdown.left_us.saturating_sub(elapsed_us);
                countdown.running = countdown.left_us > 0;
            }
        }
    }

    pub(crate) fn last_poll_us(&self) -> u32 {
        self.last_poll_us
    }

    /// From the last poll until another is needed.
    pub(crate) fn next_in_us(&self) -> Option<u32> {
        let running = self.countdowns.iter().filter(|countdown| countdown.running);
        running.map(|countdown| if countdown.fresh { 0 } else { countdown.left_us }).min()
    }
}
