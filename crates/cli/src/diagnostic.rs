//! Findings and warnings as every command reports them: in JSON, or in the manner of a compiler.

use std::fmt;

use serde::Serialize;

use crate::terminal::{ERROR, Escaped, FAINT, NOTE, STRONG, Styled, WARNING};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
}

/// One rule that was broken, however often. `Display` writes styles, so print it through `anstream`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Diagnostic {
    pub(crate) rule: String,
    pub(crate) severity: Severity,
    /// When it first happened, if the input has a clock.
    pub(crate) at_us: Option<f64>,
    /// Where it first happened, if the input is a byte stream.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) offset: Option<u64>,
    pub(crate) count: u64,
    pub(crate) message: String,
    pub(crate) fix: String,
}

impl Diagnostic {
    /// A warning that was raised once, at no time or place.
    pub(crate) fn warning(rule: &str, message: impl ToString, fix: impl ToString) -> Self {
        Self {
            rule: rule.into(),
            severity: Severity::Warning,
            at_us: None,
            offset: None,
            count: 1,
            message: message.to_string(),
            fix: fix.to_string(),
        }
    }

    fn place(&self) -> Option<String> {
        let time = self.at_us.map(|us| format!("{:.3} ms", us / 1000.0));
        self.offset.map(|offset| format!("byte {offset}")).or(time)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (style, label) = match self.severity {
            Severity::Error => (ERROR, "error"),
            Severity::Warning => (WARNING, "warning"),
            Severity::Note => (NOTE, "note"),
        };
        let heading = format!("{label}[{}]", self.rule);
        write!(f, "{}: {}", Styled(style, heading), Styled(STRONG, Escaped(&self.message)))?;
        let arrow = Styled(FAINT, "-->");
        match (self.place(), self.count) {
            (None, ..=1) => {}
            (None, count) => write!(f, "\n  {arrow} {count} times")?,
            (Some(place), ..=1) => write!(f, "\n  {arrow} at {place}")?,
            (Some(place), count) => write!(f, "\n  {arrow} {count} times, first at {place}")?,
        }
        write!(f, "\n  {} {}", Styled(NOTE, "fix:"), Escaped(&self.fix))
    }
}

#[cfg(test)]
mod tests {
    use anstream::adapter::strip_str;

    use super::*;

    #[test]
    fn it_reads_like_a_compiler() {
        let once = Diagnostic::warning("too-soon", "it came early", "wait");
        let often = Diagnostic { severity: Severity::Error, at_us: Some(61_234.4), count: 3, ..once.clone() };
        let plain = |diagnostic: Diagnostic| strip_str(&diagnostic.to_string()).to_string();
        assert_eq!(plain(once), "warning[too-soon]: it came early\n  fix: wait");
        assert_eq!(
            plain(often),
            "error[too-soon]: it came early\n  --> 3 times, first at 61.234 ms\n  fix: wait"
        );
    }
}
