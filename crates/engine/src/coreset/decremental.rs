//! Delete of Algorithms 3 and 4, for a batch (Claims A.1.5 and A.2.2).
//!
//! The whole batch is flagged as dead first, so no dead hyperedge is chosen as a replacement. Then, level
//! by level, each pair that lost a claim takes the next free hyperedge of its list. A replacement that
//! a later level held leaves that level, whose owner is then short in turn. So one deletion changes
//! at most one hyperedge a level, and one outside the coresets touches no list.

use std::sync::atomic::Ordering::Relaxed;

use super::claim::Purpose;
use super::piece::Pins;
use super::refill::Passes;
use super::spectral_sparsify::{Bucket, State};
use super::word::{Capture, Word};
use crate::context::Context;
use crate::store::Slot;
use crate::{CoresetStrategy, par};

/// A deleted hyperedge that was in the sparsifier, with the number of its bucket and its word there.
#[derive(Clone, Copy)]
pub(super) struct Lost {
    pub(super) slot: Slot,
    pub(super) bucket: u32,
    pub(super) word: Word,
}

/// Lets the buckets replace what they have lost, in parallel. Returns the replacements' new weights.
///
/// `buckets` are those from number 0 on that stay. What later ones have lost is passed over, as they are being rebuilt.
pub(super) fn replace_all(
    buckets: &mut [Bucket],
    lost: &[Lost],
    setting: (Context<'_>, CoresetStrategy),
) -> Vec<(Slot, f64)> {
    let grain = match lost.len() > 64 && par::is_entered() {
        true => 1,
        false => buckets.len().max(1),
    };
    let pieces = par::map_chunks_mut(buckets, grain, |first, buckets| {
        let mut promoted = Vec::new();
        for (number, bucket) in (first as u32..).zip(buckets) {
            let own = par::filter_map(lost.len(), |at| {
                let Lost { bucket, word, .. } = lost[at];
                (bucket == number && word.owner().is_some()).then_some(word)
            });
            par::append(&mut promoted, bucket.replace(own, setting));
        }
        promoted
    });
    par::concat(&pieces)
}

impl Bucket {
    /// Flags a member as dead, and returns who held it.
    #[inline]
    pub(super) fn kill(&self, rank: usize) -> Word {
        let word = self.word(rank);
        self.words[rank].store(Word::DEAD.0, Relaxed);
        word
    }

    /// Replaces the hyperedges that had these words. Returns the replacements' new weights.
    pub(super) fn replace(
        &mut self,
        mut lost: Vec<Word>,
        setting: (Context<'_>, CoresetStrategy),
    ) -> Vec<(Slot, f64)> {
        let mut promoted = Vec::new();
        for number in 0..self.levels.len() {
            let seats = par::filter_map(lost.len(), |at| {
                let owner = lost[at]
                    .owner()
                    .filter(|_| lost[at].level() == Some(number));
                let level = &self.levels[number];
                level.lose(owner.filter(|&owner| !level.is_exhausted(owner))?)
            });
            if seats.is_empty() {
                continue;
            }
            let captures = self.replace_at(number, seats, setting);
            par::extend(&mut lost, captures.len(), |at| captures[at].1);
            par::extend(&mut promoted, captures.len(), |at| {
                self.kept(captures[at].0 as usize)
            });
        }
        promoted
    }

    /// Gives these distinct seats of a level what they want.
    fn replace_at(
        &mut self,
        number: usize,
        mut seats: Vec<u32>,
        setting: (Context<'_>, CoresetStrategy),
    ) -> Vec<Capture> {
        match &self.state {
            &State::Scanned { vertex_bound } => {
                let members = (&self.members[..], &self.words[..]);
                self.state =
                    State::Refilling(Passes::new(members, self.levels.len(), vertex_bound));
            }
            State::Refilling(passes) if passes.credit < 0 => {
                // The passes are freed first, so that they and the lists never take memory together.
                self.state = State::Listed;
                self.open(setting).widen_lists();
            }
            State::Whole | State::Refilling(_) | State::Listed => {}
        }
        // Passes need the seats in order. Claims only gain from it, and not if all start at once.
        if matches!(self.state, State::Refilling(_)) || !par::has_idle_threads(seats.len()) {
            seats = par::sorted(seats, |&seat| seat.into());
        }
        let State::Refilling(passes) = &mut self.state else {
            return self
                .open(setting)
                .claim(number, seats, Purpose::Replace, None)
                .captures;
        };
        let pins = Pins {
            store: setting.0.store,
            members: &self.members,
            vertex_bound: passes.vertex_bound,
        };
        passes.refill(
            (pins, &self.words),
            (number, &self.levels[number]),
            &self.index.keys,
            &seats,
        )
    }
}
