//! What all commands share.

use std::process::Stdio;

use crate::support::{lcdkit, output, process, refusal};

#[test]
fn a_mistyped_command_gets_one_sentence_with_a_suggestion() {
    let message = refusal(lcdkit().arg("completoins"));
    assert!(message.contains("'completoins'") && message.contains("'completions'"), "{message}");
}

#[test]
fn an_argument_cannot_command_the_terminal() {
    let message = refusal(lcdkit().args(["completions", "\x1B]0;title\x07\rsh\u{9B}"]));
    assert!(message.contains("bash"), "{message}");
}

#[test]
fn completions_know_the_commands() {
    assert!(output(lcdkit().args(["completions", "Bash"])).contains("completions"));
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let result =
        process().args(["completions", "zsh"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((result.status.code(), result.stderr.as_slice()), (Some(0), &b""[..]));
}
