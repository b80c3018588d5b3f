//! Reading a stream batch by batch without applying it, for a replay whose sparsifier is elsewhere.

use std::time::Duration;

use compact_str::CompactString;
use hypersparsify_engine::{Hypergraph, Vertex};

use super::feed::Next;
use super::lookahead::Rule;
use super::seek::{recognise, skip_to};
use super::updates::Updates;
use crate::lines::{Kind, push_sorted};
use crate::stream::Bookmark;
use crate::{Checkpoint, Error, Labels, Schedule};

/// No batch needs the labels of an earlier one, so all are forgotten once there are this many.
const MOST_LABELS: usize = 1 << 16;

/// The updates of one batch, as the file has them. Their ids are unchecked.
#[derive(Debug, Default)]
pub struct ReadBatch {
    /// The hyperedges that are inserted, in order. [`BatchReader::keys`] names their vertices.
    pub insertions: Hypergraph,
    /// The time of each, in billionths. Empty without a time window.
    pub times: Vec<i128>,
    /// What is wrong with the update after the last one here. The batch must then not be applied.
    pub failure: Option<Error>,
    updates: Vec<ReadUpdate>,
    /// The keys of the ids, one after the other.
    ids: String,
}

#[derive(Debug)]
struct ReadUpdate {
    is_insertion: bool,
    line: u64,
    id_end: usize,
}

impl ReadBatch {
    /// The number of insertions and deletions.
    pub fn updates(&self) -> usize {
        self.updates.len()
    }

    /// Whether the update at `index` is an insertion.
    #[inline]
    pub fn is_insertion(&self, index: usize) -> bool {
        self.updates[index].is_insertion
    }

    /// The key of the id of the update at `index`, which is empty if it has none.
    #[inline]
    pub fn id(&self, index: usize) -> &str {
        let start = index.checked_sub(1);
        let start = start.map_or(0, |last| self.updates[last].id_end);
        &self.ids[start..self.updates[index].id_end]
    }

    fn clear(&mut self) {
        self.insertions.clear();
        self.times.clear();
        self.updates.clear();
        self.ids.clear();
        self.failure = None;
    }
}

/// Cuts a stream into the batches that a [`Replay`](crate::Replay) would make of it.
#[derive(Debug)]
pub struct BatchReader {
    updates: Updates,
    schedule: Schedule,
    labels: Labels,
    batch: ReadBatch,
    /// The end of the last batch that has been [applied](Self::confirm).
    applied: Bookmark,
}

impl BatchReader {
    /// A reader at the start of `updates`.
    ///
    /// # Errors
    /// A schedule that is out of range, or that needs times which the file lacks.
    pub fn new(updates: Updates, schedule: Schedule) -> Result<Self, Error> {
        schedule.check()?;
        updates.rule(schedule)?;
        Ok(Self {
            applied: updates.feed.bookmark,
            updates,
            schedule,
            labels: Labels::new(),
            batch: ReadBatch::default(),
        })
    }

    /// Which of `saved` was most likely taken of this stream: one of the same file, else of the same
    /// name, else the one at `index`. Only [`seek`](Self::seek) compares the content.
    pub fn own_checkpoint<'a>(
        &self,
        saved: &'a [Checkpoint],
        index: usize,
    ) -> Option<&'a Checkpoint> {
        let own = self.updates.source.origin;
        let likeness = |at: usize| {
            let origin = saved[at].stream.bookmark.origin;
            let is_same_file = origin.is_some_and(|other| own.file != 0 && other.file == own.file);
            let is_same_name = origin.is_some_and(|other| other.name == own.name);
            [is_same_file, is_same_name, at == index]
        };
        let best = (0..saved.len()).max_by_key(|&at| likeness(at))?;
        likeness(best).contains(&true).then(|| &saved[best])
    }

    /// Skips what `saved` has applied, as [`Replay::seek`](crate::Replay::seek) does, or with
    /// `is_new` as [`Replay::seek_new_input`](crate::Replay::seek_new_input).
    ///
    /// # Errors
    /// As for those.
    pub fn seek(&mut self, saved: &Checkpoint, is_new: bool) -> Result<(), Error> {
        let saved = saved.stream.bookmark;
        let is_known = match is_new {
            true => recognise(&mut self.updates, &saved)?,
            false => skip_to(&mut self.updates, &saved)?.then_some(true),
        };
        // Until a new pipe has sent something, its writer may have failed, so the old bookmark stays.
        self.applied = match is_known {
            Some(false) if self.updates.source.is_file() => self.updates.feed.bookmark,
            _ => saved,
        };
        Ok(())
    }

    /// Waits for at most about `timeout` until [`read`](Self::read) would not wait for a writer.
    /// Returns whether that is so.
    ///
    /// # Errors
    /// A bad line.
    pub fn wait(&mut self, timeout: Duration) -> Result<bool, Error> {
        let rule = self.updates.rule(self.schedule)?;
        self.updates.feed.await_batch(rule, timeout)
    }

    /// From now on a batch ends with what a writer has sent so far.
    pub fn stop_waiting_for_writer(&mut self) {
        self.updates.feed.idle = Some(Duration::ZERO);
    }

    /// Reads the next [`batch`](Self::batch). Returns false if the stream has ended or been stopped.
    pub fn read(&mut self) -> bool {
        self.batch.clear();
        if self.labels.len() >= MOST_LABELS {
            self.labels.retain(&vec![false; self.labels.keys().len()]);
            self.updates.feed.forget_vertices();
        }
        if !self.updates.feed.is_halted() {
            self.batch.failure = self.gather().err();
        }
        self.updates.feed.end_batch();
        self.batch.updates() > 0 || self.batch.failure.is_some()
    }

    fn gather(&mut self) -> Result<(), Error> {
        let Rule { limit, at_commit } = self.updates.rule(self.schedule)?;
        let batch = &mut self.batch;
        let mut pins: Vec<Vertex> = Vec::new();
        while batch.updates() < limit {
            let Next::Update(update) = self.updates.feed.next()? else {
                break;
            };
            let line = update.line;
            match update.kind {
                Kind::Commit if batch.updates() > 0 && at_commit => break,
                Kind::Commit => continue,
                Kind::Delete => {}
                Kind::Insert => {
                    let (codes, tail) = update.piece.pins(update.edge);
                    let vertex = |&code| update.numbering.vertex(code, &mut self.labels);
                    pins.clear();
                    pins.extend(codes.iter().map(vertex));
                    let weight = update.piece.weights[update.edge];
                    if let Err(error) =
                        push_sorted(&mut batch.insertions, (&mut pins, tail), weight)
                    {
                        return Err(self.updates.error_at(line, error.to_string()));
                    } else if self.schedule.time_window.is_some() {
                        batch.times.push(update.piece.times[update.edge]);
                    }
                }
            }
            batch.ids.push_str(update.id.key);
            batch.updates.push(ReadUpdate {
                is_insertion: update.kind == Kind::Insert,
                line,
                id_end: batch.ids.len(),
            });
        }
        Ok(())
    }

    /// The batch that was read last.
    pub fn batch(&self) -> &ReadBatch {
        &self.batch
    }

    /// The keys of that batch's labels, by vertex.
    pub fn keys(&self) -> &[CompactString] {
        self.labels.keys()
    }

    /// An error with the file and the line of that batch's update at `index`.
    pub fn error_at(&self, index: usize, cause: String) -> Error {
        self.updates.error_at(self.batch.updates[index].line, cause)
    }

    /// Notes that all that was read has been applied.
    pub fn confirm(&mut self) {
        self.applied = self.updates.feed.bookmark;
    }

    /// Makes `checkpoint` say how much of the stream has been applied.
    pub fn record(&self, checkpoint: &mut Checkpoint) {
        checkpoint.stream.bookmark = self.applied;
    }

    /// To be called when the stream has ended and all of it has been applied.
    ///
    /// # Errors
    /// A followed file that was truncated or replaced.
    pub fn check_ending(&mut self) -> Result<(), Error> {
        match self.updates.feed.is_stopped() {
            true => Ok(()),
            false => self.updates.check_ending(),
        }
    }

    /// The stream.
    pub fn updates(&self) -> &Updates {
        &self.updates
    }
}
