//! All that a batch adds to the sums of single vertices, and how that reaches them without locks.

use super::packed::PackedTerm;
use super::tally::{Corner, Tally};
use super::terms::Term;
use crate::par;

/// The columns that [`unpack`] can tell apart.
const POSITIONS: usize = 1024;

pub(in crate::conductance) struct Gathered {
    corner: Corner,
    /// The terms outside the corner, sorted by owner.
    others: Vec<PackedTerm>,
}

impl Gathered {
    pub(super) fn of(tally: Tally) -> Self {
        let (corner, others) = tally.finish();
        let others = par::sorted(others, |term| term.owner.into());
        Self { corner, others }
    }

    /// Calls `body` with an owner's state and its terms in the corner, and again with its other ones, if it has any.
    /// Returns the owner of each call, and all that `body` pushes. For more than a grain of terms, the body charges
    /// its own cost.
    pub(in crate::conductance) fn hand_out<S: Send, R: Copy + Send + Sync>(
        &self,
        states: &mut [S],
        body: impl Fn(&mut S, &[Term], &mut Vec<R>) + Sync,
    ) -> (Vec<u32>, Vec<R>) {
        let [rows, columns] = self.corner.shape();
        let grain = par::fine(rows * columns, 2 * par::GRAIN).div_ceil(columns);
        let mut pieces = par::map_chunks_mut(&mut states[..rows], grain, |start, states| {
            let (mut owners, mut results, mut terms) = (Vec::new(), Vec::new(), Vec::new());
            for (owner, state) in (start..).zip(states) {
                terms.clear();
                self.corner.push_terms(owner, &mut terms);
                if !terms.is_empty() {
                    owners.push(owner as u32);
                    body(state, &terms, &mut results);
                }
            }
            (owners, results)
        });
        let index = |term: &PackedTerm| term.owner as usize;
        let others = par::update_sorted(states, &self.others, index, |mut states, mut rest| {
            let (mut owners, mut results, mut terms) = (Vec::new(), Vec::new(), Vec::new());
            let mut positions = [0; POSITIONS];
            while let Some(owner) = rest.first().map(|term| term.owner) {
                let run;
                (run, rest) = rest.split_at(rest.partition_point(|term| term.owner == owner));
                unpack(run, &mut terms, &mut positions);
                owners.push(owner);
                body(&mut states[owner as usize], &terms, &mut results);
            }
            (owners, results)
        });
        pieces.extend(others);
        (
            par::concat_parts(&pieces, |piece| &piece.0),
            par::concat_parts(&pieces, |piece| &piece.1),
        )
    }

    /// The same terms in no order, with most of those for one owner and column summed.
    pub(in crate::conductance) fn condensed(&self) -> Vec<Term> {
        let corner = par::collect(self.corner.shape()[0], par::GRAIN, |owners, terms| {
            owners.for_each(|owner| self.corner.push_terms(owner, terms));
        });
        let others = par::collect(self.others.len(), par::GRAIN, |range, all| {
            let (mut terms, mut positions) = (Vec::new(), [0; POSITIONS]);
            for run in self.others[range].chunk_by(|a, b| a.owner == b.owner) {
                unpack(run, &mut terms, &mut positions);
                all.extend_from_slice(&terms);
            }
        });
        par::concat(&[corner, others])
    }
}

/// Replaces `terms` by those of one owner. Most that have the same column and band are summed, since that is much
/// cheaper than adding each to the owner's state.
///
/// `positions` remembers where in `terms` a column was last seen. It may hold anything, as each entry is checked.
#[inline]
fn unpack(run: &[PackedTerm], terms: &mut Vec<Term>, positions: &mut [u16; POSITIONS]) {
    terms.clear();
    if run.len() > 2 * par::GRAIN {
        return par::extend(terms, run.len(), |at| run[at].unpacked());
    }
    par::cost::steps(run.len());
    for term in run.iter().map(PackedTerm::unpacked) {
        let position = &mut positions[term.column as usize % POSITIONS];
        match terms.get_mut(usize::from(*position)) {
            Some(sum) if (sum.column, sum.amount.band) == (term.column, term.amount.band) => {
                sum.amount = sum.amount.plus(term.amount);
            }
            _ => {
                *position = terms.len() as u16;
                terms.push(term);
            }
        }
    }
}
