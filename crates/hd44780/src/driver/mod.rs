//! The driver. What takes time is in `io`, which is compiled twice: blocking and async.

mod cursor;
mod format;
mod unicode;

#[path = "."]
pub(crate) mod blocking {
    use embedded_hal::delay::DelayNs;
    use maybe_async::must_be_sync as flavour;

    use crate::{BacklightBus, Bus, ReadBus};

    pub(crate) mod io;
}

#[path = "."]
#[allow(clippy::duplicate_mod, reason = "one source for both drivers")]
pub(crate) mod asynch {
    use embedded_hal_async::delay::DelayNs;
    use maybe_async::must_be_async as flavour;

    use crate::asynch::{BacklightBus, Bus, ReadBus};

    pub(crate) mod io;
}
