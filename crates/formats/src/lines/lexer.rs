//! The grammar of one line.

use std::borrow::Cow;

use xxhash_rust::xxh3::xxh3_64;

use super::digits::small_integers;
use super::word::{careful_word, check_last_word, plain_word};
use super::{Coder, Grammar, Kind, Numbering, Piece, Step};
use crate::error::excerpt;
use crate::index::Tag;
use crate::limits::check_rank;
use crate::text::{is_blank, trim};
use crate::{ReadOptions, number};

pub(super) struct Lexer<'a, 'b> {
    /// Ends with `\n`, at which every scan stops.
    text: &'a str,
    at: usize,
    line_start: usize,
    coder: Coder<'a, 'b>,
    options: &'b ReadOptions,
    piece: Piece,
}

impl<'a, 'b> Lexer<'a, 'b> {
    pub(super) fn new(text: &'a str, coder: Coder<'a, 'b>, options: &'b ReadOptions) -> Self {
        let piece = Piece {
            codes: Vec::with_capacity(text.len() / 3),
            ends: Vec::with_capacity(text.len() / 16),
            weights: Vec::with_capacity(text.len() / 16),
            ..Piece::default()
        };
        Self {
            text,
            at: 0,
            line_start: 0,
            coder,
            options,
            piece,
        }
    }

    /// The lines up to the first bad one, their numbering, and what is wrong with that.
    pub(super) fn parse(mut self, grammar: Grammar) -> (Piece, Numbering, Option<String>) {
        if grammar != Grammar::Edges {
            self.piece.steps.reserve(self.text.len() / 16);
        }
        let outcome = self.lines(grammar);
        let numbering = self.coder.finish(&mut self.piece.codes);
        (self.piece, numbering, outcome.err())
    }

    fn lines(&mut self, grammar: Grammar) -> Result<(), String> {
        while self.at < self.text.len() {
            self.line(grammar)?;
            if self.byte(0) != b'\n' {
                self.at += memchr::memchr(b'\n', &self.text.as_bytes()[self.at..]).unwrap_or(0);
            }
            self.at += 1;
            self.piece.lines += 1;
        }
        Ok(())
    }

    /// Reads up to the line's end or its comment.
    #[inline]
    fn line(&mut self, grammar: Grammar) -> Result<(), String> {
        if self.skip_blanks() {
            return Ok(());
        }
        self.line_start = self.at;
        let (kind, tag) = match grammar {
            Grammar::Edges => return self.hyperedge(),
            Grammar::Insertions => self.hyperedge().map(|()| (Kind::Insert, Tag::default()))?,
            Grammar::Updates => self.update()?,
        };
        let digest =
            xxh3_64(self.text.as_bytes()[self.line_start..self.at].trim_ascii_end()) as u32;
        self.piece.steps.push(Step {
            kind,
            line: self.piece.lines,
            digest,
            tag,
            id_end: self.piece.ids.len() as u32,
        });
        Ok(())
    }

    #[inline]
    fn update(&mut self) -> Result<(Kind, Tag), String> {
        let kind = match (self.byte(0), self.byte(1)) {
            (b'+', _) => Kind::Insert,
            (b'-', next) if next != b'>' => Kind::Delete,
            _ => {
                let line = self.rest();
                if !line.eq_ignore_ascii_case("commit") {
                    return Err(format!(
                        "expected `+ ID HYPEREDGE`, `- ID` or `commit`, but found {}",
                        excerpt(line)
                    ));
                }
                return Ok((Kind::Commit, Tag::default()));
            }
        };
        self.at += 1;
        if self.skip_blanks() {
            return Err("the id is missing".into());
        }
        let id = self.word(false)?;
        let ended = self.skip_blanks();
        match kind {
            Kind::Insert if ended || self.at_arrow() => {
                return Err(
                    "an id or the tail is missing; an insertion is `+ ID TAIL -> HEAD`".into(),
                );
            }
            Kind::Insert => self.hyperedge()?,
            _ if ended => {}
            _ => {
                return Err(format!(
                    "a deletion has only an id, but {} follows it",
                    excerpt(self.rest())
                ));
            }
        }
        self.piece.ids.push_str(&id);
        Ok((kind, Tag::of(&id)))
    }

    #[inline]
    fn hyperedge(&mut self) -> Result<(), String> {
        let start = self.piece.codes.len();
        let mut last = self.side()?;
        let middle = self.piece.codes.len();
        if middle == start {
            return Err("the tail is empty".into());
        }
        if self.at_arrow() {
            self.at += 2;
            last = self.side()?;
            if self.at_arrow() {
                return Err("there is more than one `->`".into());
            } else if self.piece.codes.len() == middle {
                return Err("the head is empty".into());
            }
        }
        check_rank(self.piece.codes.len() - start)?;
        let weight = if self.byte(0) == b':' {
            self.at += 1;
            self.weight()?
        } else {
            if let Some(last) = last {
                check_last_word(&self.text[self.line_start..last], &self.text[last..self.at])?;
            }
            1.0
        };
        self.piece
            .ends
            .push([middle as u32, self.piece.codes.len() as u32]);
        self.piece.weights.push(weight);
        Ok(())
    }

    /// Reads labels up to an arrow, a colon or the end. Returns where the last of them starts, if
    /// it follows another and could be a fraction.
    #[inline(always)]
    fn side(&mut self) -> Result<Option<usize>, String> {
        let first = self.piece.codes.len();
        self.at = small_integers(self.text.as_bytes(), self.at, &mut self.piece.codes);
        match matches!(self.byte(0), b'\n' | b':') || self.at_arrow() {
            true => Ok(None),
            false => self.rest_of_side(first),
        }
    }

    /// Goes on with a [`side`](Self::side) whose codes start at `first`.
    fn rest_of_side(&mut self, first: usize) -> Result<Option<usize>, String> {
        let (mut commas, mut last_comma, mut last) = (0, first, None);
        loop {
            let before = self.piece.codes.len();
            self.at = small_integers(self.text.as_bytes(), self.at, &mut self.piece.codes);
            self.plain_words();
            if self.piece.codes.len() > before {
                last = None;
            }
            if self.skip_blanks() || self.byte(0) == b':' || self.at_arrow() {
                break;
            }
            let count = self.piece.codes.len();
            if self.byte(0) == b',' {
                if count == last_comma {
                    return Err("a label is missing before a comma".into());
                }
                (commas, last_comma) = (commas + 1, count);
                self.at += 1;
            } else {
                last = (count > first && self.byte(0).is_ascii_digit()).then_some(self.at);
                let key = self.word(true)?;
                self.coder.push(key, &mut self.piece.codes);
            }
        }
        let count = self.piece.codes.len();
        if commas > 0 && commas + usize::from(count > last_comma) != count - first {
            return Err("some labels have commas between them and some only spaces; put a label with a space in double quotes".into());
        }
        Ok(last)
    }

    /// The fast path for text labels: a run of plain words that start with a letter, between single spaces.
    #[inline]
    fn plain_words(&mut self) {
        while self.byte(0).is_ascii_alphabetic()
            && let Some(word) = plain_word(&self.text[self.at..])
        {
            self.coder.push_text(word.into(), &mut self.piece.codes);
            self.at += word.len();
            self.at += usize::from(self.byte(0) == b' ');
        }
    }

    #[inline]
    fn weight(&mut self) -> Result<f64, String> {
        let start = self.at + usize::from(self.byte(0) == b' ');
        let rest = &self.text.as_bytes()[start..];
        // Most weights are plain and end their line, which spares the search for that end.
        if let Ok((weight, length)) = fast_float2::parse_partial(rest)
            && rest[length] == b'\n'
            && self.options.decimal_comma.is_none()
        {
            self.at = start + length;
            return number::check_weight(
                weight,
                &self.text[start..self.at],
                self.options.max_weight,
            );
        }
        number::weight(self.rest(), self.options)
    }

    /// Reads one label, and returns its key. A `weight` may be joined to its end.
    #[inline(always)]
    fn word(&mut self, weight: bool) -> Result<Cow<'a, str>, String> {
        let (before, rest) = self.text.split_at(self.at);
        let (key, length) = match plain_word(rest) {
            Some(word) => (word.into(), word.len()),
            None => careful_word(&before[self.line_start..], rest, weight)?,
        };
        self.at += length;
        Ok(key)
    }

    /// Reads what is left of the line before its comment.
    #[inline]
    fn rest(&mut self) -> &'a str {
        let length = memchr::memchr2(b'\n', b'#', &self.text.as_bytes()[self.at..]).unwrap_or(0);
        self.at += length;
        trim(&self.text[self.at - length..self.at])
    }

    /// Returns whether the line has ended.
    #[inline(always)]
    fn skip_blanks(&mut self) -> bool {
        loop {
            match self.byte(0) {
                b'\n' | b'#' => return true,
                b' ' => self.at += 1,
                b'!'..=b'~' => return false,
                _ => match self.text[self.at..].chars().next() {
                    Some(letter) if is_blank(letter) => self.at += letter.len_utf8(),
                    _ => return false,
                },
            }
        }
    }

    #[inline]
    fn at_arrow(&self) -> bool {
        self.byte(0) == b'-' && self.byte(1) == b'>'
    }

    #[inline]
    fn byte(&self, ahead: usize) -> u8 {
        self.text
            .as_bytes()
            .get(self.at + ahead)
            .copied()
            .unwrap_or(b'\n')
    }
}
