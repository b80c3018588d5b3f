//! Whether a refresh would make the sparsifier noticeably smaller.
//!
//! On input that barely shrinks, a refresh visits many pairs for nothing. So κ is first bounded from
//! above for a few hyperedges, in two passes over the store that touch only their vertices. Each bound
//! errs toward a refresh. No coin is involved, and leaving a refresh out costs size, never accuracy.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Conductance;
use super::grade::Grade;
use super::lanes::WIDTH;
use super::repair::SLACK;
use super::routes::FLOOR;
use super::state::Tier;
use super::table::PairTable;
use crate::method::Context;
use crate::par::{self, GRAIN};
use crate::store::Slot;
use crate::{Hyperedge, Vertex, coins, memory};

const PROBES: usize = 128;

/// The share of the sparsifier that a refresh must be able to save.
const WORTH: f64 = 0.04;

/// The vertices of each side that are looked at.
const PINS: usize = 8;

/// The most lanes of a vertex. Steps that share one are added up.
const LANES: usize = 2048;

/// A hyperedge of the sample, and its chance now.
struct Probe<'a> {
    edge: Hyperedge<'a>,
    chance: f64,
}

/// A few numbered vertices. Of two that share a place, one is left out.
struct Marks {
    places: Vec<(Vertex, u32)>,
    len: usize,
}

impl Marks {
    fn new(vertices: impl Iterator<Item = Vertex>) -> Self {
        let (mut places, mut len) = (vec![(0, u32::MAX); 4 * PINS * PROBES], 0);
        for vertex in vertices {
            let place = &mut places[Self::place(vertex)];
            if place.1 == u32::MAX {
                (*place, len) = ((vertex, len), len + 1);
            }
        }
        Self {
            places,
            len: len as usize,
        }
    }

    #[inline]
    fn place(vertex: Vertex) -> usize {
        (vertex.wrapping_mul(0x9E37_79B1) >> (32 - (4 * PINS * PROBES).ilog2())) as usize
    }

    /// Its number, or `len` if it has none.
    #[inline]
    fn number(&self, vertex: Vertex) -> usize {
        let (marked, number) = self.places[Self::place(vertex)];
        ((number | u32::from(marked != vertex).wrapping_neg()) as usize).min(self.len)
    }
}

/// The steps at marked vertices: for each side, vertex and lane, its share of the weight and all of it.
struct Steps {
    marks: [Marks; 2],
    sums: [Vec<[AtomicU64; 2]>; 2],
    lanes: usize,
    /// Whether each vertex has its own lane.
    packed: bool,
    unit: f64,
}

impl Steps {
    #[inline]
    fn lane(&self, vertex: Vertex) -> usize {
        match self.packed {
            true => vertex as usize,
            false => coins::place(vertex.into(), self.lanes),
        }
    }

    #[inline]
    fn row(&self, side: usize, vertex: Vertex) -> Option<&[[AtomicU64; 2]]> {
        let start = self.marks[side].number(vertex) * self.lanes;
        self.sums[side].get(start..start + self.lanes)
    }

    #[inline]
    fn add(&self, edge: Hyperedge<'_>) {
        for (side, [own, others]) in [[edge.tail, edge.head], [edge.head, edge.tail]]
            .into_iter()
            .enumerate()
        {
            for (&vertex, row) in own
                .iter()
                .filter_map(|vertex| Some((vertex, self.row(side, *vertex)?)))
            {
                par::cost::steps(others.len());
                let others = others.iter().filter(|&&other| other != vertex);
                let units = ((edge.weight / self.unit) as u32).saturating_add(1);
                let share = units.div_ceil(others.clone().count().max(1) as u32);
                for &other in others {
                    row[self.lane(other)][0].fetch_add(share.into(), Relaxed);
                    if side == 0 {
                        row[self.lane(other)][1].fetch_add(units.into(), Relaxed);
                    }
                }
            }
        }
    }

    /// About ρ times the threshold that a refresh would give the pair, or more.
    fn conductance(&self, [u, v]: [Vertex; 2]) -> f64 {
        let (Some(out), Some(into)) = (self.row(0, u), self.row(1, v)) else {
            return f64::INFINITY;
        };
        par::cost::steps(self.lanes);
        let route = |(out, into): (&[AtomicU64; 2], &[AtomicU64; 2])| {
            let [a, b] = [out, into].map(|step| step[0].load(Relaxed) as i64 as f64);
            a * b / (a + b).max(1.0)
        };
        let mut routes: Vec<f64> = out.iter().zip(into).map(route).collect();
        // A refresh would use no more routes than this, and at best the strongest.
        if routes.len() > WIDTH {
            routes.select_nth_unstable_by(WIDTH, |a, b| b.total_cmp(a));
        }
        let routes: f64 = routes.iter().take(WIDTH).sum();
        let own = out[self.lane(v)][1].load(Relaxed) as f64;
        self.unit * (SLACK[0] * own).max(SLACK[1] * FLOOR * routes)
    }
}

impl Conductance {
    /// `false` only if the hypergraph is mostly kept, and would stay so.
    pub(super) fn refresh_pays(&self, context: Context<'_>) -> bool {
        // A table of all pairs is small beside the hyperedges, so its refresh is no dearer than this.
        let cheap = self.live < 8 * PROBES || matches!(self.table, PairTable::Square { side: 1.. });
        if cheap || self.schedule.shrinks {
            return true;
        }
        let mut probes = self.probes(context);
        let kept: f64 = probes.iter().map(|probe| probe.chance).sum();
        if 2.0 * kept < PROBES as f64 {
            return true;
        }
        let saving = |probe: &Probe<'_>, bound: f64| {
            (probe.chance - self.rho * (probe.edge.weight / bound)).max(0.0)
        };

        // κ(u, v) is at most the weight that leaves u, and at most the weight that enters v.
        let marks =
            [0, 1].map(|side| Marks::new(probes.iter().flat_map(|probe| pins(probe.edge, side))));
        let loads = self.loads_at(context, &marks);
        let lightest = |edge: Hyperedge<'_>, side: usize, but: Option<Vertex>| {
            let others = pins(edge, side).filter(|&vertex| Some(vertex) != but);
            let loaded = others.map(|vertex| (loads[side][marks[side].number(vertex)], vertex));
            loaded.min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let weakest = |edge: Hyperedge<'_>| {
            let only_head = (edge.head.len() == 1).then(|| edge.head[0]);
            let (out, u) = lightest(edge, 0, only_head)?;
            let (into, v) = lightest(edge, 1, Some(u))?;
            Some((SLACK[0] * out.min(into), [u, v]))
        };
        let by_loads =
            |probe: &Probe<'_>| weakest(probe.edge).map_or(0.0, |(bound, _)| saving(probe, bound));
        probes.retain(|probe| by_loads(probe) > 0.0);
        if probes.iter().map(by_loads).sum::<f64>() < WORTH * kept {
            return false;
        }

        let pairs: Vec<[Vertex; 2]> = probes
            .iter()
            .filter_map(|probe| Some(weakest(probe.edge)?.1))
            .collect();
        let steps = self.steps_at(context, &probes, &pairs);
        let savings = par::map_chunks(probes.len(), 1 + GRAIN / steps.lanes, |range| {
            let saving = |at: usize| {
                saving(&probes[at], steps.conductance(pairs[at])).min(by_loads(&probes[at]))
            };
            range.map(saving).sum::<f64>()
        });
        savings.iter().sum::<f64>() >= WORTH * kept
    }

    /// Up to [`PROBES`] hyperedges, and others each time.
    fn probes<'a>(&self, context: Context<'a>) -> Vec<Probe<'a>> {
        let draws = (0..8 * PROBES as u64).map(|draw| u64::from(self.schedule.epoch) << 32 | draw);
        let slots = draws.map(|draw| coins::place(draw, context.store.slots()) as Slot);
        let probe = |slot: Slot| {
            let edge = context.store.edge(slot);
            let threshold = self.threshold(edge).map_or(0.0, Grade::value);
            Probe {
                edge,
                chance: (edge.weight / threshold).min(1.0),
            }
        };
        slots
            .filter(|&slot| self.states.get(slot).tier() != Tier::Absent)
            .take(PROBES)
            .map(probe)
            .collect()
    }

    /// The weight out of and into the marked vertices, by their numbers. It is infinite for any other.
    fn loads_at(&self, context: Context<'_>, marks: &[Marks; 2]) -> [Vec<f64>; 2] {
        let part = |slots: Range<usize>| {
            let mut loads = marks.each_ref().map(|marks| vec![0.0; marks.len + 1]);
            self.each_live(context, slots, |edge| {
                for (side, vertices) in [edge.tail, edge.head].into_iter().enumerate() {
                    for &vertex in vertices {
                        loads[side][marks[side].number(vertex)] += edge.weight;
                    }
                }
            });
            loads
        };
        // The grain is fixed, and so is the order of adding.
        let mut loads = par::reduce_coarsely(context.store.slots(), GRAIN, part, |mut a, b| {
            a.iter_mut()
                .flatten()
                .zip(b.iter().flatten())
                .for_each(|(a, b)| *a += b);
            a
        });
        (0..2).for_each(|side| loads[side][marks[side].len] = f64::INFINITY);
        loads
    }

    fn steps_at(&self, context: Context<'_>, probes: &[Probe<'_>], pairs: &[[Vertex; 2]]) -> Steps {
        let marks = [0, 1].map(|side| Marks::new(pairs.iter().map(|pair| pair[side])));
        let lanes = context.vertices.bound.min(self.live / 16).min(LANES);
        let mut weights: Vec<f64> = probes.iter().map(|probe| probe.edge.weight).collect();
        weights.sort_by(f64::total_cmp);
        let steps = Steps {
            sums: marks
                .each_ref()
                .map(|marks| memory::zeroed(marks.len * lanes)),
            marks,
            lanes,
            packed: lanes == context.vertices.bound,
            unit: weights[weights.len() / 2] / 4096.0,
        };
        par::chunks(context.store.slots(), GRAIN, |slots| {
            self.each_live(context, slots, |edge| steps.add(edge));
        });
        steps
    }

    #[inline(always)]
    fn each_live(
        &self,
        context: Context<'_>,
        slots: Range<usize>,
        mut visit: impl FnMut(Hyperedge<'_>),
    ) {
        for slot in slots.map(|slot| slot as Slot) {
            if self.states.get(slot).tier() != Tier::Absent {
                let edge = context.store.edge(slot);
                par::cost::steps(edge.tail.len() + edge.head.len());
                visit(edge);
            }
        }
    }
}

fn pins(edge: Hyperedge<'_>, side: usize) -> impl Iterator<Item = Vertex> {
    [edge.tail, edge.head][side].iter().copied().take(PINS)
}
