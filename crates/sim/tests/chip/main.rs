//! The simulated chip, driven through its pins.

mod behaviour;
mod guesses;
mod host;
mod rules;
