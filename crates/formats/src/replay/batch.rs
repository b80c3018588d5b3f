//! Turning updates in order into one batch of the engine, whose deletions name only earlier batches.

use hypersparsify_engine::{EdgeId, Hypergraph, Vertex};

use super::feed::{Next, Run, Update};
use super::lookahead::Rule;
use super::names::Name;
use super::roster::Removed;
use super::{Replay, Updates};
use crate::advice::Advice;
use crate::lines::{Kind, live_id, push_sorted, unknown_id};
use crate::time::billionths_of;
use crate::{Caller, Error};

#[derive(Default)]
pub(super) struct Batch {
    insertions: Hypergraph,
    deletions: Vec<EdgeId>,
    /// Positions in `insertions` that this same batch deletes.
    cancelled: Vec<usize>,
    /// The other insertions, if there are such. It has a buffer of its own so that `insertions` keeps
    /// its larger one. Fresh memory for each batch would cost a page fault every 4 KiB.
    survivors: Hypergraph,
    pins: Vec<Vertex>,
}

impl Replay {
    /// Reads one batch. Returns whether it has any update.
    pub(super) fn gather(&mut self, updates: &mut Updates) -> Result<bool, Error> {
        let Rule { limit, at_commit } = updates.rule(self.schedule)?;
        let (strict, caller) = (updates.source.options.strict, updates.source.options.caller);
        let mut count = 0;
        while count < limit {
            let room = self.roster.room_for_nameless().min(limit - count);
            if room > 0
                && self.schedule.time_window.is_none()
                && let Some(run) = updates.feed.next_run(room)
            {
                count += run.edges.len();
                self.insert_run(run)?;
                continue;
            }
            let Next::Update(update) = updates.feed.next()? else {
                break;
            };
            let line = update.line;
            self.roster.prefetch(update.ahead);
            let done = match update.kind {
                Kind::Commit if count > 0 && at_commit => break,
                Kind::Commit => continue,
                Kind::Insert => self.insert(update, caller),
                Kind::Delete => self.delete(update.id, strict),
            };
            done.map_err(|cause| updates.error_at(line, cause))?;
            count += 1;
        }
        Ok(count > 0)
    }

    #[inline]
    fn insert(&mut self, update: Update<'_>, caller: Caller) -> Result<(), String> {
        let (codes, tail) = update.piece.pins(update.edge);
        let batch = &mut self.batch;
        batch.pins.resize(codes.len(), 0);
        for (pin, &code) in batch.pins.iter_mut().zip(codes) {
            *pin = update.numbering.vertex(code, &mut self.labels);
        }
        push_sorted(
            &mut batch.insertions,
            (&mut batch.pins, tail),
            update.piece.weights[update.edge],
        )
        .map_err(|error| error.to_string())?;
        let time = self
            .schedule
            .time_window
            .map(|_| update.piece.times[update.edge]);
        if time < self.roster.latest_time() {
            return Err(
                "the times start before the last one of the stream that this continues".into(),
            );
        } else if self.roster.is_full() {
            let size = caller.word(Advice::Any("batch_size"));
            return Err(format!(
                "the batch and the live hyperedges are too many to keep track of; lower {size}"
            ));
        } else if !self.roster.push(update.id, time) {
            return Err(live_id(update.id.key));
        }
        self.progress.insertions += 1;
        self.fit_window();
        if let (Some(span), Some(time)) = (self.schedule.time_window, time) {
            let span = billionths_of(span);
            while self
                .roster
                .oldest_time()
                .is_some_and(|oldest| oldest <= time - span)
            {
                self.expire();
            }
        }
        Ok(())
    }

    /// As [`insert`](Self::insert) for each hyperedge. That takes about a tenth off the time to replay a large window.
    ///
    /// The readers have checked all sides and weights, so no error here needs a line.
    fn insert_run(&mut self, run: Run<'_>) -> Result<(), Error> {
        let (batch, piece) = (&mut self.batch, run.piece);
        let [first, end] = [run.edges.start, run.edges.end].map(|edge| piece.start_of(edge));
        let vertex = |&code: &u32| run.numbering.vertex(code, &mut self.labels);
        batch.pins.clear();
        batch
            .pins
            .extend(piece.codes[first..end].iter().map(vertex));
        let mut start = 0;
        for edge in run.edges.clone() {
            let [middle, end] = piece.ends[edge].map(|end| end as usize - first);
            push_sorted(
                &mut batch.insertions,
                (&mut batch.pins[start..end], middle - start),
                piece.weights[edge],
            )?;
            start = end;
        }
        self.roster.push_nameless(run.edges.len());
        self.progress.insertions += run.edges.len() as u64;
        self.fit_window();
        Ok(())
    }

    /// Deletes the oldest hyperedges that a window by count has no room for.
    #[inline]
    fn fit_window(&mut self) {
        for _ in self.schedule.window.unwrap_or(usize::MAX)..self.roster.len() {
            self.expire();
        }
    }

    fn delete(&mut self, id: Name<'_>, strict: bool) -> Result<(), String> {
        match self.roster.remove(id) {
            Some(removed) => self.note(removed),
            None if self.roster.expired && !strict => self.progress.skipped += 1,
            None => return Err(unknown_id(id.key)),
        }
        Ok(())
    }

    #[inline]
    fn expire(&mut self) {
        if let Some(removed) = self.roster.remove_oldest() {
            self.note(removed);
        }
    }

    #[inline]
    fn note(&mut self, removed: Removed) {
        match removed {
            Removed::Applied(id) => self.batch.deletions.push(id),
            Removed::Pending(position) => self.batch.cancelled.push(position),
        }
        self.progress.deletions += 1;
    }

    pub(super) fn apply(&mut self) -> Result<(), Error> {
        let batch = &mut self.batch;
        let mut insertions = &batch.insertions;
        if !batch.cancelled.is_empty() {
            let mut stays = vec![true; batch.insertions.len()];
            batch
                .cancelled
                .drain(..)
                .for_each(|position| stays[position] = false);
            batch.survivors.clear();
            for (edge, _) in insertions.iter().zip(stays).filter(|&(_, stays)| stays) {
                batch.survivors.push(edge.tail, edge.head, edge.weight)?;
            }
            insertions = &batch.survivors;
        }
        self.roster
            .settle(self.sparsifier.apply(insertions, &batch.deletions)?);
        batch.insertions.clear();
        batch.deletions.clear();
        self.progress.batches += 1;
        Ok(())
    }
}
