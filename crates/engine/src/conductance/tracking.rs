//! Which pairs are worth their totals.
//!
//! An untracked pair has the threshold 0, so its hyperedges are kept: any choice here is safe. κ(u, v)
//! is at most the weight that leaves u, and at most the weight that enters v. A hyperedge can
//! therefore be dropped only if all its vertices carry ρ times its weight, and the slack; call
//! these vertices *busy*. Pairs of busy vertices are tracked, and so are the few heavy steps at a busy
//! vertex. On sparse input that leaves out nearly all pairs.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::Conductance;
use super::lanes::WIDTH;
use super::pair_set::PairSet;
use super::repair::SLACK;
use super::table::PairTable;
use crate::method::Context;
use crate::par::{self, GRAIN};
use crate::store::Slot;
use crate::{Hyperedge, Vertex, coins, memory, pairs};

/// The weight through each vertex, in integers, so that the order of adding does not matter. If vertex
/// numbers are spread out they share places, which only tracks more.
struct Loads {
    /// Out and in.
    loads: Vec<[AtomicU64; 2]>,
    /// 0, or for a busy vertex the complement of the least weight that it is busy for.
    busy: Vec<AtomicU32>,
    typical: f64,
}

impl Loads {
    #[inline]
    fn place(&self, vertex: Vertex) -> usize {
        match (vertex as usize) < self.loads.len() {
            true => vertex as usize,
            false => coins::place(vertex.into(), self.loads.len()),
        }
    }

    /// Weights far from the typical one count as equal, which keeps every sum within 64 bits.
    #[inline]
    fn units(&self, weight: f64) -> u64 {
        ((weight / self.typical * 4096.0) as u32)
            .clamp(1, u32::MAX - 1)
            .into()
    }

    #[inline]
    fn add(&self, side: usize, vertices: &[Vertex], weight: f64) {
        for &vertex in vertices {
            self.loads[self.place(vertex)][side].fetch_add(self.units(weight), Relaxed);
        }
    }

    #[inline]
    fn carries(&self, side: usize, vertex: Vertex, units: u64) -> bool {
        self.loads[self.place(vertex)][side].load(Relaxed) > units
    }

    #[inline]
    fn busy(&self, vertex: Vertex) -> &AtomicU32 {
        &self.busy[self.place(vertex)]
    }

    #[inline]
    fn mark_if_light(&self, Hyperedge { tail, head, weight }: Hyperedge<'_>, rho: f64) {
        let needed = (rho * self.units(weight) as f64) as u64;
        if tail.iter().all(|&u| self.carries(0, u, needed))
            && head.iter().all(|&v| self.carries(1, v, needed))
        {
            let light = !(self.units(weight) as u32);
            for busy in tail.iter().chain(head).map(|&vertex| self.busy(vertex)) {
                if busy.load(Relaxed) < light {
                    busy.fetch_max(light, Relaxed);
                }
            }
        }
    }

    /// Each end comes with its entry of `busy`.
    #[inline]
    fn wants(&self, (u, from): (Vertex, u32), (v, to): (Vertex, u32), weight: f64) -> bool {
        // Heavy beside what the vertex might drop, and among its heaviest steps.
        let heavy = |side: usize, vertex: Vertex, light: u32| {
            let units = self.units(weight);
            units >= 4 * u64::from(light) && !self.carries(side, vertex, WIDTH as u64 * units)
        };
        match [from, to] {
            [0, 0] => false,
            [busy, 0] => heavy(0, u, !busy),
            [0, busy] => heavy(1, v, !busy),
            _ => true,
        }
    }
}

impl Conductance {
    /// The pairs to track from now on: all tracked ones that are in use, and some of the `loose`
    /// hyperedges'. `None` if that changes nothing.
    pub(super) fn choose_pairs(&self, context: Context<'_>, loose: &[Slot]) -> Option<PairTable> {
        let side = context.vertices.bound;
        let packed = side <= 2 * context.vertices.count;
        if packed && side.saturating_mul(side) <= (self.entries / 8).min(u32::MAX as usize) {
            return (!matches!(self.table, PairTable::Square { side: old } if old == side))
                .then_some(PairTable::Square { side });
        }
        let used = self.used_pairs();
        let added = self
            .loads(context, loose, &used)
            .map_or(Vec::new(), |loads| {
                par::collect(loose.len(), 4 * GRAIN, |range, keys| {
                    let mut busy = Vec::new();
                    self.table.visit(
                        context.store,
                        &loose[range],
                        |&slot| slot,
                        |_, edge| {
                            par::cost::steps(edge.tail.len() * edge.head.len());
                            busy.clear();
                            busy.extend(
                                edge.head.iter().map(|&v| (v, loads.busy(v).load(Relaxed))),
                            );
                            for from in edge.tail.iter().map(|&u| (u, loads.busy(u).load(Relaxed)))
                            {
                                let wanted = busy.iter().filter(|&&to| {
                                    from.0 != to.0 && loads.wants(from, to, edge.weight)
                                });
                                keys.extend(
                                    wanted
                                        .filter(|to| self.table.find(from.0, to.0).is_none())
                                        .map(|to| pairs::key(from.0, to.0)),
                                );
                            }
                        },
                    );
                    *keys = par::distinct(std::mem::take(keys));
                })
            });
        self.table_of(&used, added)
    }

    pub(super) fn used_pairs(&self) -> Vec<usize> {
        par::filter_map(self.table.len(), |pair| {
            (!self.totals.is_empty(pair)).then_some(pair)
        })
    }

    /// A table of the `used` pairs and the `added` keys. `None` if the present one serves as well.
    pub(super) fn table_of(&self, used: &[usize], added: Vec<u64>) -> Option<PairTable> {
        if added.is_empty() && 2 * used.len() >= self.table.len() {
            return None;
        }
        let mut keys = added;
        par::extend(&mut keys, used.len(), |at| {
            let [u, v] = self.table.pair(used[at]);
            pairs::key(u, v)
        });
        let keys = par::distinct(keys);
        (keys.len() <= u32::MAX as usize).then(|| PairTable::Set(PairSet::new(keys)))
    }

    /// `None` if no vertex is busy.
    fn loads(&self, context: Context<'_>, loose: &[Slot], used: &[usize]) -> Option<Loads> {
        let places = context
            .vertices
            .bound
            .min(8 * (loose.len() + used.len()))
            .max(1);
        let typical = typical(context, loose).unwrap_or(1.0);
        let loads = Loads {
            loads: memory::zeroed(places),
            busy: memory::zeroed(places),
            typical,
        };
        let each_loose = |body: &(dyn Fn(Hyperedge<'_>) + Sync)| {
            let early = |edge: Hyperedge<'_>| {
                edge.tail
                    .iter()
                    .chain(edge.head)
                    .for_each(|&vertex| memory::prefetch(&loads.loads, loads.place(vertex)));
            };
            par::chunks(loose.len(), GRAIN, |range| {
                context.store.visit_ahead(
                    &loose[range],
                    |&slot| slot,
                    Some(early),
                    |_, edge| {
                        par::cost::steps(edge.tail.len() + edge.head.len());
                        body(edge);
                    },
                );
            });
        };
        each_loose(&|edge| {
            loads.add(0, edge.tail, edge.weight);
            loads.add(1, edge.head, edge.weight);
        });
        // A tracked pair stands in for its hyperedges.
        par::chunks(used.len(), GRAIN, |range| {
            for &pair in &used[range] {
                let (ends, totals) = (self.table.pair(pair), self.totals.get(pair));
                (0..2).for_each(|side| loads.add(side, &[ends[side]], totals.steps[side]));
            }
        });
        let needed = (self.rho / SLACK[0] * loads.units(self.lightest) as f64) as u64;
        if par::sum(places, |place| {
            usize::from(loads.loads[place][0].load(Relaxed) > needed)
        }) == 0
        {
            return None;
        }
        each_loose(&|edge| loads.mark_if_light(edge, self.rho / SLACK[0]));
        par::chunks(used.len(), GRAIN, |range| {
            for &pair in &used[range] {
                let ([u, v], weight) = (self.table.pair(pair), self.totals.get(pair).weight);
                loads.mark_if_light(
                    Hyperedge {
                        tail: &[u],
                        head: &[v],
                        weight,
                    },
                    self.rho / SLACK[0],
                );
            }
        });
        Some(loads)
    }
}

/// The median weight of some of the slots.
pub(super) fn typical(context: Context<'_>, slots: &[Slot]) -> Option<f64> {
    let some = slots.iter().step_by(slots.len() / 256 + 1);
    let mut weights: Vec<f64> = some.map(|&slot| context.store.edge(slot).weight).collect();
    weights.sort_by(f64::total_cmp);
    weights.get(weights.len() / 2).copied()
}
