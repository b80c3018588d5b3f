//! A block of lines, parsed in parallel piece by piece.

use rayon::prelude::*;

use super::lexer::Lexer;
use super::{Coder, Grammar, Numbering, Piece};
use crate::landmark::Landmark;
use crate::text::Text;
use crate::{Error, Labels, ReadOptions};

/// Bytes that one task parses.
const PIECE: usize = 64 << 10;

/// A replay parses on the threads that also apply its batches, and the two share them better in short turns. On 2
/// threads, a replay takes about 8% longer with 16 pieces for each. Reading alone is as fast either way.
const PIECES_PER_THREAD: usize = 4;

#[derive(Default)]
pub(crate) struct Block {
    pub(crate) pieces: Vec<(Piece, Numbering)>,
    /// What stopped the parsing. The pieces hold all that came before it.
    pub(crate) failure: Option<Error>,
    /// What was found on the way to this block, without the file's name. Only a replay looks here.
    pub(crate) warnings: Vec<String>,
    /// As `warnings`, but about what the options asked for, and so no error to a strict reader.
    pub(crate) remarks: Vec<String>,
    /// Where the block starts in its file, if reading can begin there.
    pub(crate) start: Option<Landmark>,
}

impl Block {
    /// Parses the next lines of `text`, or returns `None` at its end.
    pub(crate) fn parse(
        text: &mut Text,
        grammar: Grammar,
        known: &Labels,
        options: &ReadOptions,
    ) -> Option<Self> {
        let start = text.landmark();
        let bytes = PIECE * PIECES_PER_THREAD * rayon::current_num_threads();
        let (mut line, lines) = match text.block_of(bytes) {
            Ok(lines) => lines?,
            Err(error) => {
                return Some(Self {
                    failure: Some(error),
                    ..Self::default()
                });
            }
        };
        let parse = |part| Lexer::new(part, Coder::new(known), options).parse(grammar);
        let parsed: Vec<_> = cut(lines).into_par_iter().map(parse).collect();
        let mut block = Self {
            start,
            ..Self::default()
        };
        for (mut piece, numbering, cause) in parsed {
            piece.first_line = line;
            line += u64::from(piece.lines);
            block.pieces.push((piece, numbering));
            if let Some(cause) = cause {
                block.failure = Some(Error::line(&text.name, line, cause));
                break;
            }
        }
        Some(block)
    }
}

fn cut(mut lines: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    while !lines.is_empty() {
        let after = lines
            .as_bytes()
            .get(PIECE..)
            .and_then(|rest| memchr::memchr(b'\n', rest));
        let (part, rest) = lines.split_at(after.map_or(lines.len(), |end| PIECE + end + 1));
        parts.push(part);
        lines = rest;
    }
    parts
}
