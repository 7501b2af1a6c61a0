//! The host library, driving the virtual module.

mod bytes;
mod frames;
mod pacing;
mod reads;
mod rig;
mod text;
