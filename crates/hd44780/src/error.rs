//! What can go wrong.

/// Why a call failed. `E` is the error of the pins or of the I2C bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error<E> {
    /// A pin or the I2C bus failed, perhaps in the middle of a byte: initialise the display again.
    #[error("the display's bus failed ({0:?}): check the wiring and the I2C address")]
    Bus(E),
    /// The busy flag stayed set, as it does when no display is connected.
    #[error("the display stayed busy: check its power and its R/W and D7 lines")]
    Timeout,
    /// A position is off the glass, or a custom character's slot is past the last. Nothing was sent.
    #[error("the display has no such cell or slot: count both from 0")]
    OutOfRange,
}

impl<E> From<E> for Error<E> {
    #[inline]
    fn from(error: E) -> Self {
        Self::Bus(error)
    }
}
