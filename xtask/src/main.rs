//! Chores that need more than `cargo`.

fn main() {}
