//! The simulated chip, driven through its pins and by captures of them.

mod behaviour;
#[cfg(feature = "capture")]
mod capture;
mod guesses;
mod host;
mod rules;
