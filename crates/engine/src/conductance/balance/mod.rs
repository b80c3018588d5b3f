//! The fifth layer: moving sampled weights, so that the cuts around single vertices are nearly exact.
//!
//! Each vertex u has two cuts of its own: {u}, and all but {u}. Most of a sample's error sits in those.
//!
//! Invariant: after every update, each of them differs between the sparsifier and the hypergraph by at most
//! the [tolerance](Rates::tolerance). A certain hyperedge keeps its weight, and a sampled one stays
//! within a factor of three of its unbiased weight.
//!
//! Nothing moves until some vertex has left the tolerance, and then [`raking`] takes it well inside. A vertex
//! that cannot be mended is handed back, to get more samples.

mod matrix;
mod raking;

use super::constants::{CROWD, LEAST_MOVE, MENDED_TO, RAKING_ROUNDS, WIDENING, WIDESPREAD};
use super::rates::Rates;
use super::sample::{Sample, Status};
use super::totals::{Amount, NONE, Rank, Sums, Totals, distribute, gather_cuts, in_parts, is_few};
use crate::kept::Kept;
use crate::store::{Delta, Slot, Store};
use crate::{memory, par};
use matrix::{Columns, Matrix};
use raking::{Gap, Member};

/// What balancing reads of the layers below.
#[derive(Clone, Copy)]
pub(super) struct Basis<'a> {
    pub(super) store: &'a Store,
    pub(super) totals: &'a Totals,
    pub(super) rates: &'a Rates,
}

/// The shares of its tolerance beyond which a round of raking takes in a cut, and moves a sample.
#[derive(Clone, Copy)]
struct Shares {
    off: f64,
    least_move: f64,
}

#[derive(Clone, Default)]
pub(super) struct Balance {
    /// For each vertex, the weights of its two cuts in the sparsifier.
    accounts: Vec<Sums>,
    /// For each vertex, the rows of its cuts in the matrix that is being raked. Otherwise [`NONE`].
    rows: Vec<[u32; 2]>,
    /// The vertices that may have left the tolerance, with repeats.
    suspects: Vec<Rank>,
}

impl Balance {
    /// The accounts of the sparsifier as it stands. All its vertices are suspects.
    pub(super) fn of(store: &Store, totals: &Totals, kept: &Kept) -> Self {
        let mut balance = Self::default();
        if totals.ranks().len() > 0 {
            let slots = kept.slots();
            let insertion = |at: usize| Delta::new(slots[at], 0.0, kept.weight(slots[at]));
            balance.track(store, totals, &par::tabulate(slots.len(), insertion));
        }
        balance
    }

    /// Opens accounts for the vertices that have got a rank. `theirs` must insert all their kept hyperedges.
    pub(super) fn track(&mut self, store: &Store, totals: &Totals, theirs: &[Delta]) {
        let first = self.accounts.len();
        let more = totals.ranks().len() - first;
        par::extend(&mut self.accounts, more, |_| Sums::default());
        par::extend(&mut self.rows, more, |_| [NONE; 2]);
        self.enter(store, totals, theirs, first as Rank);
        par::extend(&mut self.suspects, more, |at| (first + at) as Rank);
    }

    /// Follows changes of the sparsifier.
    pub(super) fn follow(&mut self, store: &Store, totals: &Totals, moves: &[Delta]) {
        self.enter(store, totals, moves, 0);
    }

    /// Notes vertices whose cuts have changed in the hypergraph, or whose tolerance has.
    pub(super) fn suspect(&mut self, vertices: Vec<Rank>) {
        par::append(&mut self.suspects, vertices);
    }

    /// Forgets the suspects.
    pub(super) fn acquit(&mut self) {
        self.suspects.clear();
    }

    /// Enters moves in the accounts from the rank `first` on.
    fn enter(&mut self, store: &Store, totals: &Totals, moves: &[Delta], first: Rank) {
        if self.accounts.is_empty() {
            return;
        }
        if is_few(store, moves) {
            return store.visit(
                moves,
                |delta| delta.slot,
                |delta, edge| {
                    Amount::each(delta, 1.0, |amount| {
                        totals.ranks().each(edge, |rank, directions| {
                            if rank >= first {
                                self.accounts[rank as usize]
                                    .add(amount.band, amount.toward(directions).units);
                                self.suspects.push(rank);
                            }
                        });
                    });
                },
            );
        }
        for moves in in_parts(store, moves, |delta| delta.slot) {
            let terms = gather_cuts(store, moves, totals.ranks());
            let (owners, _) = terms.hand_out::<_, ()>(&mut self.accounts, |account, terms, _| {
                par::cost::steps(terms.len());
                for term in terms.iter().filter(|term| term.owner >= first) {
                    account.add(term.amount.band, term.amount.units);
                }
            });
            self.suspect(owners);
        }
    }

    /// Mends the suspects. Returns the vertices, ascending, that are still off and need more samples.
    ///
    /// A sample that `is_fresh` has just been drawn anew, so that moving its weights adds few changes.
    pub(super) fn mend(
        &mut self,
        basis: Basis<'_>,
        is_fresh: bool,
        sample: &mut Sample,
        kept: &mut Kept,
    ) -> Vec<Rank> {
        let (mut unlucky, mut before, mut most_suspects) = (Vec::new(), usize::MAX, 0);
        let mut shares = Shares {
            off: 1.0,
            least_move: LEAST_MOVE,
        };
        for round in 0.. {
            let suspects = par::distinct(std::mem::take(&mut self.suspects));
            most_suspects = suspects.len().max(most_suspects);
            let off = self.beyond(basis, &suspects, 1.0);
            let hopeful = par::select(off.len(), |at| {
                (off[at], unlucky.binary_search(&off[at]).is_err())
            });
            if hopeful.is_empty() || round == RAKING_ROUNDS {
                par::append(&mut unlucky, hopeful);
                break;
            }
            if hopeful.len() > before / 2 {
                let lower = |share: f64| f64::max(share - WIDENING, MENDED_TO / 2.0);
                shares.least_move = lower(shares.least_move);
                // Mending a cut can push its neighbours out of their tolerance. If many are off, the next round also
                // takes in cuts that are nearly off, to hold them where they are.
                //
                // "Many" is judged against all vertices that raking has touched. A late round has few suspects, and
                // beside those alone one stubborn cut would count as many. Raking its neighbours, and then theirs,
                // would move most samples of the sparsifier. Only in a fresh sample is that better than the risk of
                // running out of rounds, and drawing more samples.
                let touched = if is_fresh {
                    suspects.len()
                } else {
                    most_suspects
                };
                if CROWD * hopeful.len() > touched {
                    shares.off = lower(shares.off);
                }
            }
            before = hopeful.len();
            let share = match is_widespread(basis, &hopeful) {
                true => 0.0,
                false => shares.off,
            };
            let vertices = self.beyond(basis, &suspects, share);
            let stuck = self.rake(
                basis,
                (sample, kept),
                &vertices,
                Shares {
                    off: share,
                    ..shares
                },
            );
            par::append(&mut unlucky, stuck);
            unlucky = par::distinct(unlucky);
            self.suspect(vertices);
        }
        let unlucky = self.beyond(basis, &par::distinct(unlucky), 1.0);
        self.suspect(unlucky.clone());
        unlucky
    }

    /// Those of the vertices with a cut that is off by more than this share of its tolerance.
    #[inline]
    fn beyond(&self, basis: Basis<'_>, vertices: &[Rank], share: f64) -> Vec<Rank> {
        par::filter_map(vertices.len(), |at| {
            let gaps = self.gaps(basis, vertices[at]);
            (gaps[0].exceeds(share) || gaps[1].exceeds(share)).then_some(vertices[at])
        })
    }

    #[inline]
    fn gaps(&self, basis: Basis<'_>, vertex: Rank) -> [Gap; 2] {
        let own = basis.totals.vertex(vertex);
        let (full, sparse) = (own.cuts(), self.accounts[vertex as usize].values());
        [0, 1].map(|direction| Gap {
            lacking: full[direction] - sparse[direction],
            allowed: basis
                .rates
                .tolerance(full[direction], own.narrow_degree[direction]),
            degree: own.degree[direction],
        })
    }

    /// Rakes the cuts of these ascending vertices that are off.
    /// Returns the vertices whose samples cannot bring them within the tolerance.
    fn rake(
        &mut self,
        basis: Basis<'_>,
        (sample, kept): (&mut Sample, &mut Kept),
        vertices: &[Rank],
        shares: Shares,
    ) -> Vec<Rank> {
        let Basis { store, totals, .. } = basis;
        let cuts = par::collect(vertices.len(), par::GRAIN, |range, cuts| {
            for &vertex in &vertices[range] {
                let gaps = self.gaps(basis, vertex);
                // At a vertex of undirected hyperedges the two cuts are one. Elsewhere the second can wait a round.
                let directions = 0..if gaps[0] == gaps[1] { 1 } else { 2 };
                let off = directions.filter(|&direction| gaps[direction].exceeds(shares.off));
                cuts.extend(off.map(|direction| (vertex, direction, gaps[direction])));
            }
        });
        let slots = sample.sampled_at(store, totals, kept, vertices);
        let matrix = self.matrix(basis, &cuts, &slots);
        let members = par::tabulate(matrix.samples(), |at| {
            let slot = matrix.slot(at);
            let Status::Sampled { threshold } = sample.statuses().get(slot) else {
                unreachable!("only sampled hyperedges were asked for")
            };
            Member {
                slot,
                weight: store.edge(slot).weight,
                unbiased: threshold,
                present: kept.weight(slot),
            }
        });
        let gaps = par::tabulate(cuts.len(), |row| cuts[row].2);
        let (moves, stuck) = raking::rake(&matrix, &gaps, &members, shares.least_move);
        kept.move_all(&moves);
        self.follow(store, totals, &moves);
        par::tabulate(stuck.len(), |at| cuts[stuck[at] as usize].0)
    }

    /// Which of the slots cross which of the cuts. Each cut is a vertex and a direction, and they ascend.
    fn matrix(&mut self, basis: Basis<'_>, cuts: &[(Rank, usize, Gap)], slots: &[Slot]) -> Matrix {
        let numbered = par::tabulate(cuts.len(), |row| (cuts[row].0, cuts[row].1, row as u32));
        let number = |rows: &mut [[u32; 2]], is_on: bool| {
            distribute::<_, _, ()>(
                rows,
                &numbered,
                |cut| cut.0,
                |rows, cuts, _| {
                    for &(_, direction, row) in cuts {
                        rows[direction] = if is_on { row } else { NONE };
                    }
                },
            );
        };
        number(&mut self.rows, true);
        let pieces = par::map_chunks(slots.len(), par::fine(slots.len(), par::GRAIN), |range| {
            columns(basis, &self.rows, &slots[range])
        });
        number(&mut self.rows, false);
        Matrix::new(&pieces, cuts.len())
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.accounts) + memory::bytes(&self.rows)
    }
}

/// Whether these vertices are in so many hyperedges that mending them alone would push many others out of their
/// tolerance. Raking all suspects at once is then less work, and moves fewer samples in the end.
fn is_widespread(basis: Basis<'_>, vertices: &[Rank]) -> bool {
    let pins = || par::sum(vertices.len(), |at| basis.totals.vertex(vertices[at]).count);
    CROWD * vertices.len() > basis.totals.ranks().len()
        && WIDESPREAD * pins() > basis.store.distinct()
}

/// Those of the slots that cross a cut with a row. `rows` has those of each vertex's two cuts, or [`NONE`].
fn columns(basis: Basis<'_>, rows: &[[u32; 2]], slots: &[Slot]) -> Columns {
    let (mut columns, mut len) = (Columns::default(), 0);
    columns.samples.reserve(slots.len());
    basis.store.visit(
        slots,
        |&slot| slot,
        #[inline(always)]
        |&slot, edge| {
            let (start, room) = (len, len + edge.tail.len() + edge.head.len());
            if columns.rows.len() < room {
                columns.rows.resize(room + 4096, 0);
            }
            let found = &mut columns.rows[..];
            basis.totals.ranks().each(
                edge,
                #[inline(always)]
                |rank, directions| {
                    // The processor cannot predict whether a cut is off, so this does not branch on it.
                    for (row, is_crossed) in rows[rank as usize].into_iter().zip(directions) {
                        if is_crossed {
                            found[len] = row;
                            len += usize::from(row != NONE);
                        }
                    }
                },
            );
            if len > start {
                columns.samples.push((slot, (len - start) as u32));
            }
        },
    );
    columns.rows.truncate(len);
    columns
}
