//! The blocks that the parser sends, handed out an update at a time.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::lookahead::{Lookahead, Rule};
use super::names::Name;
use super::warnings::Warnings;
use crate::Error;
use crate::lines::{Block, Kind, Numbering, Piece, Step};
use crate::stream::{Bookmark, Origin, SeekPoint};
use crate::text::join;

/// How often a wait for input looks whether it has been stopped.
const POLL: Duration = Duration::from_millis(50);

pub(super) struct Feed {
    pub(super) bookmark: Bookmark,
    pub(super) warnings: Warnings,
    /// Whether it may have to wait for the writer of its input.
    pub(super) live: bool,
    /// How long a batch of a live feed waits for its next update.
    pub(super) idle: Option<Duration>,
    pub(super) stop: Arc<AtomicBool>,
    /// The blocks that have been used, for as long as it may have to [`rewind`](Self::rewind).
    pub(super) kept: Option<Vec<Block>>,
    pub(super) parser: Option<JoinHandle<()>>,
    blocks: Receiver<Block>,
    /// Received, and to be used after `block`.
    queue: VecDeque<Block>,
    ahead: Lookahead,
    /// If the batch is cut short, by an idle input or by a stop, the queued blocks that still belong to it.
    cut: Option<usize>,
    block: Block,
    /// The next piece of the block, step of that piece and hyperedge of that piece.
    cursor: (usize, usize, usize),
}

pub(super) enum Next<'a> {
    Update(Update<'a>),
    Ended,
    /// The batch is cut short here.
    Paused,
    Stopped,
}

pub(super) struct Update<'a> {
    pub(super) kind: Kind,
    /// 0 if the file has no lines to speak of.
    pub(super) line: u64,
    pub(super) id: Name<'a>,
    /// This update and those after it in its piece.
    pub(super) ahead: &'a [Step],
    pub(super) piece: &'a Piece,
    pub(super) edge: usize,
    pub(super) numbering: &'a mut Numbering,
}

/// Consecutive insertions without ids, which are these hyperedges of one piece.
pub(super) struct Run<'a> {
    pub(super) piece: &'a Piece,
    pub(super) edges: Range<usize>,
    pub(super) numbering: &'a mut Numbering,
}

impl Feed {
    pub(super) fn new(
        blocks: Receiver<Block>,
        origin: Origin,
        live: bool,
        warnings: Warnings,
    ) -> Self {
        Self {
            bookmark: Bookmark {
                origin: Some(origin),
                ..Bookmark::default()
            },
            warnings,
            live,
            idle: None,
            stop: Arc::default(),
            kept: None,
            parser: None,
            blocks,
            queue: VecDeque::new(),
            ahead: Lookahead::default(),
            cut: None,
            block: Block::default(),
            cursor: (0, 0, 0),
        }
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Result<Next<'_>, Error> {
        while self
            .block
            .pieces
            .get(self.cursor.0)
            .is_none_or(|(piece, _)| self.cursor.1 == piece.steps.len())
        {
            if let Some(end) = self.advance()? {
                return Ok(end);
            }
        }
        let (piece, at, edge) = self.cursor;
        let (piece, numbering) = &mut self.block.pieces[piece];
        let Step {
            kind,
            line,
            digest,
            tag,
            ..
        } = piece.steps[at];
        self.cursor.1 += 1;
        self.cursor.2 += usize::from(kind == Kind::Insert);
        self.bookmark.pass(digest);
        let key = piece.id(at);
        let line = piece.first_line + u64::from(line);
        Ok(Next::Update(Update {
            kind,
            line,
            id: Name { key, tag },
            ahead: &piece.steps[at..],
            piece,
            edge,
            numbering,
        }))
    }

    /// The next updates of the present piece, but at most `limit`, if it has nothing but insertions without ids.
    #[inline]
    pub(super) fn next_run(&mut self, limit: usize) -> Option<Run<'_>> {
        let (number, at, _) = self.cursor;
        let (piece, numbering) = self.block.pieces.get_mut(number)?;
        let len = piece.steps.len();
        if !piece.ids.is_empty() || piece.weights.len() != len || at == len {
            return None;
        }
        let edges = at..at + limit.min(len - at);
        for step in &piece.steps[edges.clone()] {
            self.bookmark.pass(step.digest);
        }
        self.cursor = (number, edges.end, edges.end);
        Some(Run {
            piece,
            edges,
            numbering,
        })
    }

    /// Moves on to the next piece, or says why there is none.
    fn advance(&mut self) -> Result<Option<Next<'static>>, Error> {
        // Checked after each wait too: Ctrl-C also ends the writer of a pipe, perhaps within a line.
        while !self.is_halted() {
            if self.cursor.0 + 1 < self.block.pieces.len() {
                self.cursor = (self.cursor.0 + 1, 0, 0);
                return Ok(None);
            }
            self.block.failure.take().map_or(Ok(()), Err)?;
            if self.cut == Some(0) {
                return Ok(Some(Next::Paused));
            } else if let Some(block) = self.queue.pop_front() {
                self.cut = self.cut.map(|blocks| blocks - 1);
                self.take(block)?;
                return Ok(None);
            } else if self.receive(POLL) == Err(RecvTimeoutError::Disconnected) && !self.is_halted()
            {
                return Ok(Some(Next::Ended));
            }
        }
        Ok(Some(Next::Stopped))
    }

    /// Adds a block to the queue.
    fn receive(&mut self, timeout: Duration) -> Result<(), RecvTimeoutError> {
        let received = self.blocks.recv_timeout(timeout);
        if let Err(RecvTimeoutError::Disconnected) = received {
            join(&mut self.parser);
        }
        received.map(|block| self.queue.push_back(block))
    }

    /// Waits for a first block that has only warnings or a failure, so that they come before any update is applied.
    pub(super) fn take_preface(&mut self) -> Result<(), Error> {
        let Ok(mut block) = self.blocks.recv() else {
            join(&mut self.parser);
            return Ok(());
        };
        block.failure.take().map_or_else(|| self.take(block), Err)
    }

    fn take(&mut self, mut block: Block) -> Result<(), Error> {
        for warning in std::mem::take(&mut block.warnings) {
            self.warnings.raise(warning)?;
        }
        block
            .remarks
            .drain(..)
            .for_each(|remark| self.warnings.note(remark));
        if let Some(landmark) = block.start {
            let position = self.bookmark.position;
            self.bookmark.seek_point = Some(SeekPoint { landmark, position });
        }
        let used = std::mem::replace(&mut self.block, block);
        self.cursor = (0, 0, 0);
        if let Some(kept) = &mut self.kept {
            kept.push(used);
        }
        Ok(())
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Whether it has been stopped, and no batch that was cut short is left to apply.
    pub(super) fn is_halted(&self) -> bool {
        self.cut.is_none() && self.is_stopped()
    }

    /// Waits until the next batch can be gathered without waiting for the writer, or for `timeout`.
    /// Returns whether it can.
    pub(super) fn await_batch(&mut self, rule: Rule, timeout: Duration) -> Result<bool, Error> {
        if !self.live {
            return Ok(true);
        }
        let started = Instant::now();
        while !self.ahead.complete && self.cut.is_none() {
            if self.is_stopped() {
                // A block that came after the signal has not been counted, and stays out.
                self.cut = self.ahead.counted.filter(|_| self.ahead.updates > 0);
                break;
            } else if self.count_next_block(rule) {
                continue;
            } else if self.ahead.updates == 0 {
                // Nothing but `commit` and comments, which would pile up in the queue.
                self.cut = self.ahead.counted;
                while let Next::Update(_) = self.next()? {}
                self.end_batch();
            }
            let patience = self.idle.and_then(|idle| self.ahead.patience(idle));
            let left = timeout.saturating_sub(started.elapsed());
            match self.receive(POLL.min(left).min(patience.unwrap_or(POLL))) {
                Ok(()) => {}
                Err(RecvTimeoutError::Disconnected) => self.ahead.complete = !self.is_stopped(),
                Err(_) if patience == Some(Duration::ZERO) => self.cut = self.ahead.counted,
                Err(_) if left.is_zero() => return Ok(false),
                Err(_) => {}
            }
        }
        Ok(true)
    }

    /// Returns false if all that has been received is counted.
    fn count_next_block(&mut self, rule: Rule) -> bool {
        let (block, from) = match self.ahead.counted {
            None => (&self.block, (self.cursor.0, self.cursor.1)),
            Some(counted) if counted < self.queue.len() => (&self.queue[counted], (0, 0)),
            Some(_) => return false,
        };
        self.ahead.count(block, from, rule);
        self.ahead.counted = Some(self.ahead.counted.map_or(0, |counted| counted + 1));
        true
    }

    pub(super) fn end_batch(&mut self) {
        (self.ahead, self.cut) = (Lookahead::default(), None);
    }

    /// Goes back to the first update, and returns true, if the blocks since then have been kept.
    pub(super) fn rewind(&mut self) -> bool {
        let Some(kept) = self.kept.take() else {
            return false;
        };
        let used = kept.into_iter().chain([std::mem::take(&mut self.block)]);
        self.queue = used.chain(self.queue.drain(..)).collect();
        self.cursor = (0, 0, 0);
        self.bookmark = Bookmark {
            origin: self.bookmark.origin,
            ..Bookmark::default()
        };
        true
    }

    pub(super) fn forget_vertices(&mut self) {
        for (_, numbering) in &mut self.block.pieces {
            numbering.forget();
        }
    }
}
