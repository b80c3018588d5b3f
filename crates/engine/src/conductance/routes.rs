//! A lower bound on R(u, v) for each tracked pair, kept true under deletions.
//!
//! R is computed from *floors*: each step's total at the last refresh, less some slack. While a total
//! stays above its floor, nothing needs doing. When it falls below, the floor drops by the slack again,
//! and the pairs that may route through the step give up what they lose. Floors rise only at a refresh,
//! so between two of those a step breaks O(log of its weight range) times, and each time costs one
//! lookup for each dependent pair of its vertex.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::lanes::Lanes;
use super::table::PairTable;
use super::totals::{PairTotals, Totals};
use crate::{Vertex, memory, par};

/// A new floor, as a share of the step's total.
pub(super) const FLOOR: f64 = 0.87;

/// What is known of one pair. Index 0 is for it as a step out of u, and 1 as a step into v.
#[derive(Default)]
struct Guard {
    /// 0 if it holds no lane.
    floors: [f64; 2],
    /// u and v, numbered from 0 among the tracked vertices.
    ends: [u32; 2],
    /// The bits of the bound on R.
    bound: AtomicU64,
}

/// Pairs, grouped by one of their ends.
#[derive(Default)]
struct Groups {
    starts: Vec<usize>,
    pairs: Vec<u32>,
}

impl Groups {
    /// `pairs` must be sorted by `end`.
    fn new(vertices: usize, pairs: Vec<u32>, end: impl Fn(u32) -> u32 + Sync) -> Self {
        let starts = par::tabulate(vertices + 1, |vertex| {
            pairs.partition_point(|&pair| (end(pair) as usize) < vertex)
        });
        Self { starts, pairs }
    }

    fn of(&self, vertex: usize) -> &[u32] {
        &self.pairs[self.starts[vertex]..self.starts[vertex + 1]]
    }
}

/// A step that fell below its floor.
#[derive(Clone, Copy, Zeroable)]
struct Break {
    lane: usize,
    pair: usize,
    floor: f64,
    vertex: u32,
    middle: u32,
    /// The lane's resistance until now.
    resistance: f64,
}

#[derive(Default)]
pub(super) struct Routes {
    guards: Vec<Guard>,
    lanes: [Lanes; 2],
    /// The pairs with a positive bound, by u and by v.
    dependents: [Groups; 2],
}

impl Routes {
    /// Computes all routes afresh. Those of a pair are left out if they cannot drop any of its
    /// hyperedges, which weigh at least `lightest`.
    pub(super) fn build(table: &PairTable, totals: &Totals, rho: f64, lightest: f64) -> Self {
        let by_tail = par::filter_map(table.len(), |pair| {
            (!totals.is_empty(pair)).then_some(pair as u32)
        });
        let keyed = par::tabulate(by_tail.len(), |at| {
            (table.pair(by_tail[at] as usize)[1], by_tail[at])
        });
        let keyed = par::sorted(keyed, |item| item.0.into());
        let sorted = [by_tail, par::tabulate(keyed.len(), |at| keyed[at].1)];
        let vertices = tracked_vertices(table, &sorted);
        let mut guards = par::tabulate(table.len(), |pair| Guard {
            floors: totals.get(pair).steps.map(|total| FLOOR * total),
            ends: table
                .pair(pair)
                .map(|end| vertices.partition_point(|&vertex| vertex < end) as u32),
            ..Guard::default()
        });
        let mut side = 0..;
        let steps = sorted.map(|pairs| {
            let side = side.next().unwrap_or(0);
            Groups::new(vertices.len(), pairs, |pair| {
                guards[pair as usize].ends[side]
            })
        });
        let lanes = [0, 1].map(|side| {
            let step = |&pair: &u32| {
                (
                    guards[pair as usize].ends[1 - side],
                    guards[pair as usize].floors[side],
                )
            };
            Lanes::build(vertices.len(), |vertex| {
                steps[side].of(vertex).iter().map(step)
            })
        });
        let capacities: [Vec<f64>; 2] = lanes.each_ref().map(|lanes| {
            par::collect(vertices.len(), 64, |range, capacities| {
                capacities.extend(range.map(|vertex| lanes.row(vertex as u32).capacity()))
            })
        });
        par::chunks_mut(&mut guards, par::fine(table.len(), 256), |start, guards| {
            for (pair, guard) in (start..)
                .zip(guards)
                .filter(|(pair, _)| !totals.is_empty(*pair))
            {
                let [u, v] = guard.ends;
                for (side, [vertex, middle]) in [[u, v], [v, u]].into_iter().enumerate() {
                    if lanes[side].find(vertex, middle).is_none() {
                        guard.floors[side] = 0.0;
                    }
                }
                let useless = rho
                    * if totals.count(pair) == 1 {
                        totals.get(pair).weight
                    } else {
                        lightest
                    };
                // All steps out of u, in series with all steps into v, conduct at least as much as R.
                if 1.0 / (1.0 / capacities[0][u as usize] + 1.0 / capacities[1][v as usize])
                    > useless
                {
                    let bound = lanes[0].row(u).conductance(lanes[1].row(v));
                    guard.bound = AtomicU64::new(if bound > useless { bound.to_bits() } else { 0 });
                }
            }
        });
        let dependents = [0, 1].map(|side| {
            let pairs = &steps[side].pairs;
            let routed = par::filter_map(pairs.len(), |at| {
                (guards[pairs[at] as usize].bound.load(Relaxed) != 0).then_some(pairs[at])
            });
            Groups::new(vertices.len(), routed, |pair| {
                guards[pair as usize].ends[side]
            })
        });
        Self {
            guards,
            lanes,
            dependents,
        }
    }

    #[inline]
    pub(super) fn bound(&self, pair: usize) -> f64 {
        f64::from_bits(self.guards[pair].bound.load(Relaxed))
    }

    /// Whether both of the pair's floors still hold.
    #[inline]
    pub(super) fn stands(&self, pair: usize, totals: &PairTotals) -> bool {
        let floors = self.guards[pair].floors;
        totals.steps[0] >= floors[0] && totals.steps[1] >= floors[1]
    }

    /// Lowers the broken floors among these distinct pairs. Returns the pairs whose bound fell.
    pub(super) fn repair(&mut self, totals: &Totals, pairs: &[u32]) -> Vec<u32> {
        // One side after the other, so that a route that loses both its steps is charged exactly.
        let fallen = [0, 1].map(|side| {
            let breaks = self.lower_floors(side, totals, pairs);
            let starts = par::run_starts(breaks.len(), |at| breaks[at].vertex);
            par::collect(starts.len() - 1, 16, |runs, fallen| {
                runs.for_each(|run| {
                    fallen.extend(self.charge(side, &breaks[starts[run]..starts[run + 1]]))
                });
            })
        });
        par::concat(&fallen)
    }

    /// Returns the breaks by vertex.
    fn lower_floors(&mut self, side: usize, totals: &Totals, pairs: &[u32]) -> Vec<Break> {
        let lanes = &mut self.lanes[side];
        let breaks = par::filter_map(pairs.len(), |at| {
            let pair = pairs[at] as usize;
            let (guard, total) = (&self.guards[pair], totals.get(pair).steps[side]);
            let (vertex, middle) = (guard.ends[side], guard.ends[1 - side]);
            let lane = (total < guard.floors[side]).then(|| lanes.find(vertex, middle))??;
            Some(Break {
                lane,
                pair,
                floor: FLOOR * total,
                vertex,
                middle,
                resistance: lanes.resistances[lane],
            })
        });
        par::update_sorted(
            &mut self.guards,
            &breaks,
            |step| step.pair,
            |mut guards, breaks| {
                breaks
                    .iter()
                    .for_each(|step| guards[step.pair].floors[side] = step.floor);
            },
        );
        let breaks = par::sorted(breaks, |step| step.lane as u64);
        par::update_sorted(
            &mut lanes.resistances,
            &breaks,
            |step| step.lane,
            |mut resistances, breaks| {
                breaks
                    .iter()
                    .for_each(|step| resistances[step.lane] = 1.0 / step.floor);
            },
        );
        breaks
    }

    /// Lowers the bounds of one vertex's pairs for its broken steps.
    fn charge(&self, side: usize, breaks: &[Break]) -> Vec<u32> {
        let pairs = self.dependents[side].of(breaks[0].vertex as usize);
        let (row, others) = (
            self.lanes[side].row(breaks[0].vertex),
            &self.lanes[1 - side],
        );
        let lower = |pair: u32| {
            let (guard, before) = (&self.guards[pair as usize], self.bound(pair as usize));
            let other = guard.ends[1 - side];
            let loss = |step: &Break| {
                let rest = others.resistances[others.find(other, step.middle)?];
                Some(1.0 / (step.resistance + rest) - 1.0 / (1.0 / step.floor + rest))
            };
            par::cost::steps(breaks.len().min(16));
            let mut after = if breaks.len() <= 16 {
                before - breaks.iter().filter_map(loss).reduce(|a, b| a + b)?
            } else {
                0.0
            };
            // Many breaks are cheaper to recompute. After a large loss, the rest would be rounding error.
            if after < before / 2.0 {
                after = row.conductance(others.row(other));
            }
            guard
                .bound
                .store((after * (1.0 - 1e-12)).to_bits(), Relaxed);
            Some(pair)
        };
        par::collect(pairs.len(), 512, |range, fallen| {
            fallen.extend(pairs[range].iter().filter_map(|&pair| lower(pair)))
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let groups = self
            .dependents
            .iter()
            .map(|groups| memory::bytes(&groups.starts) + memory::bytes(&groups.pairs));
        memory::bytes(&self.guards)
            + self
                .lanes
                .iter()
                .map(Lanes::bytes)
                .chain(groups)
                .sum::<usize>()
    }
}

/// The ends of the pairs, ascending. The pairs come sorted by u, and sorted by v.
fn tracked_vertices(table: &PairTable, sorted: &[Vec<u32>; 2]) -> Vec<Vertex> {
    let ends = [0, 1].map(|side| {
        let end = |at: usize| table.pair(sorted[side][at] as usize)[side];
        par::filter_map(sorted[side].len(), |at| {
            (at == 0 || end(at - 1) != end(at)).then(|| end(at))
        })
    });
    par::distinct(par::concat(&ends))
}
