//! What the views show.

use lcdkit_serial::{Baud, Dialect, Keys};
use serde::Serialize;

use super::{latest, log::Log};
use crate::screen::Screen;

/// The latest state, at most about 60 times a second. It ends after the last one.
pub(super) type States = latest::Reader<State>;

/// The module at one moment.
pub(super) struct State {
    pub(super) screen: Screen,
    pub(super) dialect: Dialect,
    pub(super) baud: Baud,
    /// The host's rate, while it is not the module's.
    pub(super) wrong_baud: Option<u32>,
    pub(super) keys: Keys,
    pub(super) test_strap: bool,
    pub(super) log: Log,
}

impl State {
    /// What kind of module this is.
    pub(super) fn summary(&self) -> String {
        let glass = &self.screen.glass;
        format!("{}, {}, ROM {}, {} baud", self.dialect, glass.size(), glass.rom(), self.baud)
    }
}

/// The ways in, as the `ready` event gives them.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Addresses {
    pub(super) port: Option<String>,
    pub(super) link: Option<String>,
    pub(super) tcp: Option<String>,
    pub(super) web: Option<String>,
}

impl Addresses {
    pub(super) fn labelled(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let all = [("port", &self.port), ("link", &self.link), ("tcp", &self.tcp), ("web", &self.web)];
        all.into_iter().filter_map(|(label, address)| Some((label, address.as_deref()?)))
    }

    /// The one to tell a newcomer.
    pub(super) fn main(&self) -> &str {
        [&self.link, &self.port, &self.tcp].into_iter().find_map(Option::as_deref).unwrap_or_default()
    }
}
