//! The examples, run against `lcdkit serve`.

use std::{
    path::{Path, PathBuf},
    process::{Child, Command},
};

use lcdkit_serial::Dialect;
use serde_json::Value;

use crate::support::{Server, rows, rules};

/// A running example. Dropping it kills the process.
struct Example(Child);

impl Example {
    fn start(name: &str, server: &Server, dialect: Dialect) -> Self {
        Self(Command::new(executable(name)).args([server.port(), dialect.name()]).spawn().unwrap())
    }
}

impl Drop for Example {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `cargo test` builds the examples, unless it was told which targets to test.
fn executable(name: &str) -> PathBuf {
    let built = Path::new(env!("CARGO_BIN_EXE_lcdkit")).with_file_name("examples").join(name);
    if built.exists() {
        return built;
    }
    let build = Command::new(env!("CARGO"))
        .args(["build", "--message-format=json", "--example", name])
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    let mut messages = serde_json::Deserializer::from_slice(&build.stdout).into_iter::<Value>();
    messages.find_map(|message| Some(message.ok()?["executable"].as_str()?.into())).unwrap()
}

#[test]
fn the_monitor_shows_the_load_and_a_bar_in_every_dialect() {
    for &dialect in Dialect::ALL {
        let mut server = Server::start(&["--dialect", dialect.name()]);
        let _monitor = Example::start("monitor", &server, dialect);
        let screen = server.wait_for(|screen| {
            let rows = rows(screen);
            let load = rows[0].strip_prefix("Load").and_then(|number| number.trim().parse::<f32>().ok());
            // A machine with memory to spare has less than a dot to show.
            let bar = rows[1].strip_prefix("Mem").map(str::trim_start);
            rows[0].len() == 16
                && load.is_some()
                && bar.is_some_and(|bar| bar.chars().all(|cell| matches!(cell, '█' | '₀'..='₃')))
        });
        assert_eq!(rules(&screen), [""; 0], "{dialect}");
    }
}

#[test]
fn the_menu_obeys_each_key_once() {
    for (held, wanted) in [("2,4", "Hot water   56°C"), ("1,3", "Fan          39%")] {
        let mut server = Server::start(&["--keys", held]);
        let _menu = Example::start("menu", &server, Dialect::Ilm216);
        let screen = server.wait_for_rows(&[wanted, " ₀   ₁    -   +"]);
        assert_eq!(screen["backlight"], true);
    }
}
