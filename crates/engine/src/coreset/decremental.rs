//! Delete of Algorithms 3 and 4, for a batch (Claims A.1.5 and A.2.2).
//!
//! The whole batch is marked dead first, so no dead hyperedge is chosen as a replacement. Then, level
//! by level, each pair that lost a claim takes the next free hyperedge of its list. A replacement that
//! a later level held leaves that level, whose owner is then short in turn. So one deletion changes
//! at most one hyperedge a level, and one outside the coresets touches no list.

use std::sync::atomic::Ordering::Relaxed;

use super::claim::{Capture, Word};
use super::piece::Source;
use super::refill::Passes;
use super::spectral_sparsify::Bucket;
use crate::par;
use crate::store::{Slot, Store};

impl Bucket {
    /// Marks a member dead, and returns who held it.
    #[inline]
    pub(super) fn kill(&self, rank: usize) -> Word {
        let word = self.word(rank);
        self.words[rank].store(Word::DEAD.0, Relaxed);
        word
    }

    /// Replaces the hyperedges that had these words. Returns the replacements' new weights.
    pub(super) fn replace(&mut self, store: &Store, mut lost: Vec<Word>) -> Vec<(Slot, f64)> {
        let mut promoted = Vec::new();
        for number in 0..self.levels {
            if let (Some(outline), Some(_)) = (
                &self.outline,
                self.passes.take_if(|passes| passes.credit < 0),
            ) {
                self.index = Some(outline.index(store, &self.members, &self.words));
                lost = par::tabulate(lost.len(), |at| outline.translate(lost[at]));
            }
            let owners = par::filter_map(lost.len(), |at| {
                lost[at]
                    .owner()
                    .filter(|_| lost[at].level() == Some(number))
            });
            if owners.is_empty() {
                continue;
            }
            let captures = self.replace_at(store, number, owners);
            par::extend(&mut lost, captures.len(), |at| captures[at].1);
            par::extend(&mut promoted, captures.len(), |at| {
                let rank = captures[at].0 as usize;
                self.members[rank].scaled(self.word(rank))
            });
        }
        promoted
    }

    /// Replaces one hyperedge of a level for each entry of `lost`, which are owners.
    fn replace_at(&mut self, store: &Store, number: usize, lost: Vec<u32>) -> Vec<Capture> {
        let Self { members, words, .. } = self;
        match (&mut self.index, &mut self.outline) {
            (Some(index), outline) => {
                let owners = par::filter_map(lost.len(), |at| index.levels[number].lose(lost[at]));
                let (mut captures, starved) = index.claiming(number, words).run(owners);
                // Claims beyond the horizon compete with none before it, so they can come afterwards.
                if let (true, Some(outline)) = (starved, outline) {
                    index
                        .levels
                        .iter_mut()
                        .for_each(|level| level.horizon = None);
                    index.lists = outline.list(store, members, words, &mut index.levels);
                    let owners = index.levels[number].wanting();
                    captures.extend(index.claiming(number, words).run(owners).0);
                }
                captures
            }
            (None, Some(outline)) => {
                let passes = self.passes.get_or_insert_with(|| {
                    for fills in &mut outline.fills {
                        *fills = par::sorted(std::mem::take(fills), |fill| fill.0.into());
                    }
                    Passes::new(outline, members, words)
                });
                let source = Source {
                    store,
                    members,
                    side: outline.side,
                };
                passes.refill((source, words), (number, &mut outline.fills[number]), lost)
            }
            (None, None) => Vec::new(),
        }
    }
}
