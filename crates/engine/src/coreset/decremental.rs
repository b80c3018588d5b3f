//! Delete of Algorithms 3 and 4, for a batch (Claims A.1.5 and A.2.2).
//!
//! The whole batch is marked dead first, so no dead hyperedge is chosen as a replacement. Then, level
//! by level, each pair that lost a claim takes the next free hyperedge of its list. A replacement that
//! a later level held leaves that level, whose owner is then short in turn. So one deletion changes
//! at most one hyperedge a level, and one outside the coresets touches no list.

use std::sync::atomic::Ordering::Relaxed;

use super::claim::Word;
use super::spectral_sparsify::Bucket;
use crate::par;
use crate::store::Slot;

impl Bucket {
    /// Marks a member dead, and returns who held it.
    #[inline]
    pub(super) fn kill(&self, rank: usize) -> Word {
        let word = self.word(rank);
        self.words[rank].store(Word::DEAD.0, Relaxed);
        word
    }

    /// Replaces the hyperedges that had these words. Returns the replacements' new weights.
    pub(super) fn replace(&self, mut lost: Vec<Word>) -> Vec<(Slot, f64)> {
        let Some(index) = &self.index else {
            return Vec::new();
        };
        let mut promoted = Vec::new();
        for number in 0..index.levels.len() {
            let owners = par::filter_map(lost.len(), |at| {
                let owner = lost[at]
                    .owner()
                    .filter(|_| lost[at].level() == Some(number))?;
                index.levels[number].lose(owner)
            });
            if owners.is_empty() {
                continue;
            }
            let captures = index.claiming(number, &self.words).run(owners);
            par::extend(&mut lost, captures.len(), |at| captures[at].1);
            par::extend(&mut promoted, captures.len(), |at| {
                let rank = captures[at].0 as usize;
                self.members[rank].scaled(self.word(rank))
            });
        }
        promoted
    }
}
