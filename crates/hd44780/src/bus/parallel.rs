//! The chip's own bus, on a microcontroller's pins.

/// RS, E and four or eight [data lines](crate::DataLines), with or without R/W.
///
/// The pins may differ in type but share one error type. The timing is safe at 3 V however fast the pins are.
#[derive(Debug)]
pub struct Parallel<RS, EN, D, RW = Grounded> {
    pub(super) rs: RS,
    pub(super) enable: EN,
    pub(super) data: D,
    pub(super) rw: RW,
}

/// Stands for an R/W line that is tied to ground. Such a bus cannot read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Grounded;

impl<RS, EN, D> Parallel<RS, EN, D> {
    /// A bus whose R/W is tied to ground. `data` is `(d4, d5, d6, d7)` or `(d0, …, d7)`.
    pub const fn new(rs: RS, enable: EN, data: D) -> Self {
        Self { rs, enable, data, rw: Grounded }
    }

    /// Adds the R/W pin. With [readable](crate::ReadableLines) data lines the bus can then read.
    pub fn with_rw<RW>(self, rw: RW) -> Parallel<RS, EN, D, RW> {
        Parallel { rs: self.rs, enable: self.enable, data: self.data, rw }
    }
}

impl<RS, EN, D, RW> Parallel<RS, EN, D, RW> {
    /// Gives back RS, E, the data lines and R/W.
    pub fn release(self) -> (RS, EN, D, RW) {
        (self.rs, self.enable, self.data, self.rw)
    }
}

/// R/W, as a pin or as [`Grounded`]. Unnameable outside the crate.
pub trait RwLine<E> {
    fn select_write(&mut self) -> Result<(), E>;
}

impl<E> RwLine<E> for Grounded {
    #[inline]
    fn select_write(&mut self) -> Result<(), E> {
        Ok(())
    }
}

impl<P: embedded_hal::digital::OutputPin> RwLine<P::Error> for P {
    #[inline]
    fn select_write(&mut self) -> Result<(), P::Error> {
        self.set_low()
    }
}
