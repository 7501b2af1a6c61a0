//! Text sent while the address counter is still among the custom characters.

use lcdkit_hd44780::{Address, Instruction};

use crate::{Access, Finding, Findings, Operation, Rule};

/// Some hosts leave out the cursor's row.
const GLYPH_ROWS: u8 = 7;

/// What has been written since the CGRAM address was last set.
#[derive(Clone, Copy, Debug)]
pub(super) enum TextInCgram {
    /// This many bytes, none of them printable.
    Rows(u8),
    /// A glyph's rows, then this printable byte.
    Suspect(Access),
    /// Reported, or this host spells its rows with printable bytes: the chip ignores their top three bits.
    Settled,
}

impl Default for TextInCgram {
    fn default() -> Self {
        Self::Rows(0)
    }
}

impl TextInCgram {
    #[inline]
    pub(super) fn observe(&mut self, access: Access, findings: &mut Findings) {
        use Instruction::{Clear, Home, SetCgramAddress, SetDdramAddress};
        if let Some(Clear | Home | SetCgramAddress(_) | SetDdramAddress(_)) = access.instruction() {
            self.conclude(findings);
        } else if let (Operation::Write, Address::Cgram(_)) = (access.operation, access.address) {
            *self = match (*self, matches!(access.byte, b' '..=b'~')) {
                (Self::Settled, _) | (Self::Rows(..GLYPH_ROWS), true) => Self::Settled,
                (Self::Rows(rows), false) => Self::Rows(rows.saturating_add(1)),
                (Self::Suspect(_), false) => Self::Rows(GLYPH_ROWS),
                (Self::Suspect(first), true) if first.byte != access.byte => {
                    report(first, findings);
                    Self::Settled
                }
                (Self::Suspect(first), true) => Self::Suspect(first),
                (Self::Rows(_), true) => Self::Suspect(access),
            };
        }
    }

    pub(super) fn conclude(&mut self, findings: &mut Findings) {
        // A letter that ends a glyph is a row with its top bits set. One that begins a new glyph is text.
        if let Self::Suspect(access @ Access { address: Address::Cgram(address), .. }) = std::mem::take(self)
            && access.byte.is_ascii_alphanumeric()
            && address % 8 == 0
        {
            report(access, findings);
        }
    }
}

fn report(first: Access, findings: &mut Findings) {
    findings.add_with(Rule::TextInCgram, || {
        Finding::new(
            Rule::TextInCgram,
            first.at_ns,
            format!(
                "text starting with {:?} followed a glyph's rows into CGRAM; a DDRAM address must be set first",
                char::from(first.byte)
            ),
            "the text never appears, and it spoils the next custom characters",
            "set the cursor, or send Clear or Home, after defining a custom character",
        )
    });
}
