//! Bytes as people paste them: `FE 01`, `0xfe,0x01`, `$FE`, `\xfe\x01`, `FEh`, `fe01`.

use std::{
    collections::VecDeque,
    io::{self, BufRead, ErrorKind, Read},
};

use crate::text::TextReader;

/// A run of digits is cut into pieces this long, so that it can be of any length.
const PIECE: usize = 32;

/// Turns hex text in any encoding into the bytes that it spells. A mistake is an `InvalidData` error.
pub(crate) struct HexReader<R> {
    text: TextReader<R>,
    scanner: Scanner,
}

impl<R: Read> HexReader<R> {
    pub(crate) fn new(source: R) -> Self {
        Self { text: TextReader::new(source), scanner: Scanner::default() }
    }
}

impl<R: Read> Read for HexReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.scanner.bytes.is_empty() {
            let text = self.text.fill_buf()?;
            let length = text.len();
            if length == 0 {
                self.scanner.finish()?;
                break;
            }
            // The reader hands out whole characters.
            String::from_utf8_lossy(text).chars().try_for_each(|character| self.scanner.take(character))?;
            self.text.consume(length);
        }
        self.scanner.bytes.read(buffer)
    }
}

#[derive(Default)]
struct Scanner {
    bytes: VecDeque<u8>,
    word: String,
    lines_passed: u64,
    comment: Option<Comment>,
}

#[derive(Clone, Copy, PartialEq)]
enum Comment {
    Line,
    Block { after_star: bool },
}

impl Comment {
    /// What is left of the comment after one more character.
    fn after(self, character: char) -> Option<Self> {
        match (self, character) {
            (Self::Line, '\n') | (Self::Block { after_star: true }, '/') => None,
            (Self::Line, _) => Some(self),
            (Self::Block { .. }, _) => Some(Self::Block { after_star: character == '*' }),
        }
    }
}

impl Scanner {
    fn take(&mut self, character: char) -> io::Result<()> {
        match character {
            // `#FE` and Pascal's `#$FE` are no comments: they would vanish without a word.
            ' ' | '\t' | '\n' if self.word == "#" => {
                self.begin_comment(Comment::Line)?;
                return self.take(character);
            }
            '\n' => {
                self.end_word()?;
                self.lines_passed += 1;
                self.comment = self.comment.and_then(|comment| comment.after(character));
            }
            _ if self.comment.is_some() => {
                self.comment = self.comment.and_then(|comment| comment.after(character))
            }
            ' ' | ',' | ';' | ':' | '-' | '[' | ']' | '{' | '}' | '(' | ')' | '<' | '>' => self.end_word()?,
            '$' | '\\' | '&' => {
                self.end_word()?;
                self.word.push(character);
            }
            '/' if self.word.ends_with('/') => self.begin_comment(Comment::Line)?,
            '*' if self.word.ends_with('/') => self.begin_comment(Comment::Block { after_star: false })?,
            _ if character.is_whitespace() => self.end_word()?,
            _ => {
                self.word.push(character);
                if self.word.len() > PIECE + 4 {
                    self.cut_word()?;
                }
            }
        }
        Ok(())
    }

    /// The word's last character is the start of the comment's mark.
    fn begin_comment(&mut self, comment: Comment) -> io::Result<()> {
        self.word.pop();
        self.comment = Some(comment);
        self.end_word()
    }

    fn finish(&mut self) -> io::Result<()> {
        if let Some(Comment::Block { .. }) = self.comment {
            return Err(io::Error::new(
                ErrorKind::InvalidData,
                "the hex text ends inside a comment; close it with */",
            ));
        }
        self.take('\n')
    }

    /// Takes a piece off a long word. What stays is too long to pass for a lone digit.
    fn cut_word(&mut self) -> io::Result<()> {
        let cut = PIECE - usize::from(self.word.starts_with('$'));
        if !self.word.is_ascii() || self.word[cut..].contains(['x', 'X']) {
            return Err(self.mistake());
        }
        let rest = self.word.split_off(cut);
        self.end_word()?;
        self.word.push_str(&rest);
        Ok(())
    }

    fn end_word(&mut self) -> io::Result<()> {
        if self.word.is_empty() {
            return Ok(());
        }
        let digit = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
        let digits = digits_of(self.word.as_bytes()).ok_or_else(|| self.mistake())?;
        for pair in digits.chunks(2) {
            let byte = pair.iter().try_fold(0, |high, &low| Some(high << 4 | digit(low)?));
            self.bytes.push_back(byte.ok_or_else(|| self.mistake())?);
        }
        self.word.clear();
        Ok(())
    }

    #[cold]
    fn mistake(&self) -> io::Error {
        let (line, word) = (self.lines_passed + 1, &self.word);
        let cure = match word.parse::<u8>() {
            Ok(_) if word.len() > 3 => "if it is an offset, cut that column off the dump".into(),
            Ok(byte) => format!("if it is decimal, write {byte:02X}"),
            Err(_) => "write two digits for each byte, as in FE 01, 0xfe,0x01 or $FE".into(),
        };
        io::Error::new(ErrorKind::InvalidData, format!("'{word}' in line {line} is not hex; {cure}"))
    }
}

/// A word without its marks, if what is left can be whole bytes.
fn digits_of(word: &[u8]) -> Option<&[u8]> {
    let (digits, is_marked) = match word {
        [b'0' | b'\\', b'x' | b'X', digits @ ..]
        | [b'&', b'h' | b'H', digits @ ..]
        | [b'$', digits @ ..]
        | [digits @ .., b'h' | b'H'] => (digits, true),
        digits => (digits, false),
    };
    match digits {
        [] => None,
        [_] => Some(digits),
        // Assemblers need a number to start with a digit: 0FEh.
        [b'0', pair @ ..] if is_marked && pair.len() == 2 => Some(pair),
        _ => (digits.len() % 2 == 0).then_some(digits),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(text: &str) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        HexReader::new(text.as_bytes()).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
        Ok(bytes)
    }

    #[test]
    fn every_notation_gives_the_same_bytes() {
        let spellings = [
            "FE 01 48",
            "fe0148\n",
            "{0xfe,0x01, 0X48,};",
            "[$FE,$1$48]",
            r"\xfe\x01\x48",
            "0FEh 01h 48H",
            "&HFE, &h1, &H48",
            "FE-01:48",
            "# clear\nFE 01 #\n48 #",
            "/*/ clear,\n * then **/ 0xFE/**/1, /* H */ 0x48",
            "<FE><01>\u{A0}<48>",
            "\u{FEFF}FE\t01// clear\r\n48 // H",
        ];
        for text in spellings {
            assert_eq!(decode(text), Ok(vec![0xFE, 0x01, 0x48]), "{text}");
        }
    }

    #[test]
    fn a_run_of_digits_may_have_any_length() {
        for (mark, count) in
            ["", "$", "0x"].into_iter().flat_map(|mark| (2..100).map(move |count| (mark, count)))
        {
            let run = format!("{mark}{}", "a5".repeat(count));
            assert_eq!(decode(&run), Ok(vec![0xA5; count]));
            assert!(decode(&format!("{run}1")).is_err(), "{run}");
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        assert_eq!(
            decode("FE 01\n254, 1").unwrap_err(),
            "'254' in line 2 is not hex; if it is decimal, write FE"
        );
        assert!(decode("FE /* 01").unwrap_err().contains("close it with */"));
        for text in ["Hello", "0x", "$", "FE 0G", "FE0", "+1", "1 / 2", "#FE", "#$FE", "é", &"é".repeat(50)]
        {
            assert!(decode(text).unwrap_err().contains("in line 1 is not hex"), "{text}");
        }
    }
}
