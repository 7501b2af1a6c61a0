//! Waiting in simulated time.

use std::{future, task::Poll};

use super::Bench;

/// A blocking and async delay that is exact, and takes no real time.
#[derive(Clone, Debug)]
pub struct Delay(Bench);

impl Delay {
    pub(super) fn new(bench: Bench) -> Self {
        Self(bench)
    }
}

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.board().wait(ns.into());
    }
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        yield_once().await;
        self.0.board().wait(ns.into());
    }
}

/// Suspends as real hardware would, so that other tasks run and a future can be dropped half-way.
pub(super) async fn yield_once() {
    let mut yielded = false;
    future::poll_fn(|context| {
        if std::mem::replace(&mut yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
