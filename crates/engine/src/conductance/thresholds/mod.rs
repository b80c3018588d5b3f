//! The third layer: the threshold τ of each hyperedge, which is kept with the chance min(1, w / τ).
//!
//! 1 / τ is the lesser of two costs: that of the hyperedge's dearest path through the forest, and the full
//! rate over the least lower bound among its pairs. It is never below the *least cost* of any of its vertices.
//! Costs are stored with some slack, so that most updates change no threshold. They rise whenever they must,
//! and fall only when all anchors are chosen anew.
//!
//! Each method that raises a cost returns [`Rise`]s, for the sample to follow.

mod paths;
mod rises;

use super::bounds::{Forest, Link, Shape, link_costs};
use super::constants::{BOOST, GRACE, MOST_BOOST, RAISE_TOGETHER};
use super::rates::Rates;
use super::slack::Slack;
use super::totals::{Rank, Rise, Totals, VertexTotals, has_few_pairs};
use crate::{Hyperedge, memory, par};
pub(super) use paths::Costs;
use paths::Paths;
use rises::{link_rise, rises};

/// What raising some costs did.
#[derive(Default)]
pub(super) struct Raises {
    pub(super) rises: Vec<Rise>,
    /// About how many more hyperedges are kept than when these costs were last set.
    pub(super) growth: usize,
    /// The pins at the vertices whose costs more than doubled.
    pub(super) doubled: usize,
}

#[derive(Clone, Default)]
pub(super) struct Thresholds {
    costs: Vec<Costs>,
    /// About how many hyperedges each vertex kept when its costs were last set.
    expected: Vec<f64>,
    paths: Paths,
}

impl Thresholds {
    /// A copy of the thresholds with [these costs](Self::all_costs), which cannot be updated.
    pub(super) fn with_costs(costs: Vec<Costs>) -> Self {
        let mut links = par::tabulate(costs.len(), |vertex| Link {
            anchor: costs[vertex].anchor,
            ..Link::NONE
        });
        Self {
            paths: Paths::of(&costs, &Shape::of(&mut links)),
            costs,
            expected: Vec::new(),
        }
    }

    /// By rank.
    pub(super) fn all_costs(&self) -> &[Costs] {
        &self.costs
    }

    /// τ, or 0 if nothing bounds the hyperedge.
    #[inline(always)]
    pub(super) fn of(&self, totals: &Totals, rates: &Rates, edge: Hyperedge<'_>) -> f64 {
        par::cost::steps(edge.tail.len() + edge.head.len());
        let Some([by_path, least]) = self.paths.cost(&self.costs, totals.ranks(), edge) else {
            return 0.0;
        };
        if !totals.has_pairs() || by_path <= least {
            return 1.0 / if by_path > least { by_path } else { least };
        }
        let by_path = 1.0 / by_path;
        match least_lower_bound(totals, edge, rates.full * by_path.max(edge.weight)) {
            0.0 => by_path,
            lower_bound => (lower_bound / rates.full).min(1.0 / least),
        }
    }

    /// A lower bound on the thresholds of all hyperedges whose vertices are below `bound`. It is 0 if one of those
    /// vertices is not tracked, or if their costs differ so much that a common bound would be far too low.
    #[inline]
    pub(super) fn floor(&self, totals: &Totals, bound: usize) -> f64 {
        match self.paths.even_cost() {
            Some(cost) if totals.ranks().has_all_below(bound) => 1.0 / cost,
            _ => 0.0,
        }
    }

    /// The most that a hyperedge of tracked vertices can cost. It is infinite if one may have no path.
    pub(super) fn greatest_cost(&self) -> f64 {
        self.paths.dearest()
    }

    /// Raises the costs of these ascending vertices where they have become too low. If any has, and `checks_all`
    /// agrees, the costs of all other vertices that have little slack left are raised with them.
    pub(super) fn repair(
        &mut self,
        totals: &Totals,
        (rates, slack): (&Rates, Slack),
        forest: &mut Forest,
        vertices: &[Rank],
        checks_all: impl FnOnce() -> bool,
    ) -> Raises {
        let exceeds = |needed: [f64; 2], has: [f64; 2]| needed[0] > has[0] || needed[1] > has[1];
        let falls_short = |forest: &Forest, vertex: Rank, grace: f64| {
            let (costs, link) = (self.costs[vertex as usize], forest.link(vertex));
            [
                exceeds(link_costs(totals, rates, vertex, link, grace), costs.link),
                exceeds(
                    least_costs(totals.vertex(vertex), rates, grace),
                    costs.least,
                ),
            ]
        };
        let doubt = |vertex: Rank, grace: f64| {
            let [link, least] = falls_short(forest, vertex, grace);
            (link || least).then_some((vertex, link))
        };
        let mut doubtful = par::filter_map(vertices.len(), |at| doubt(vertices[at], GRACE));
        if doubtful.is_empty() {
            return Raises::default();
        }
        // Half of the grace must be left, or the next update would compute κ again.
        let (mut grace, mut factor, mut intended) = (GRACE / 2.0, slack.raise, 1.0);
        if checks_all() {
            // With a negative grace, a cost rises even if it still suffices, unless it has that share to spare.
            (grace, factor, intended) = (-GRACE / 2.0, RAISE_TOGETHER, RAISE_TOGETHER);
            doubtful = par::filter_map(self.costs.len(), |vertex| doubt(vertex as Rank, grace));
        }
        forest.recompute(totals, &par::select(doubtful.len(), |at| doubtful[at]));
        let raised = par::filter_map(doubtful.len(), |at| {
            let (vertex, was_recomputed) = doubtful[at];
            let (mut costs, own) = (self.costs[vertex as usize], totals.vertex(vertex));
            let [link, least] = falls_short(forest, vertex, grace);
            let raise = |has: [f64; 2], needed: [f64; 2]| {
                let costs = [0, 1].map(|direction| has[direction].max(factor * needed[direction]));
                // At a cost this high even the lightest hyperedge is kept. Making it infinite changes nothing, and it
                // then needs no further repair.
                match costs[0].min(costs[1]) * own.lightest >= 1.0 {
                    true => [f64::INFINITY; 2],
                    false => costs,
                }
            };
            if link && was_recomputed {
                let needed = link_costs(totals, rates, vertex, forest.link(vertex), 0.0);
                costs.link = raise(costs.link, needed);
            }
            if least {
                costs.least = raise(costs.least, least_costs(own, rates, 0.0));
            }
            (link && was_recomputed || least).then_some((vertex as usize, costs))
        });
        self.raise(totals, forest.shape(), &raised, intended)
    }

    /// Raises the least costs of these ascending vertices, unless they keep everything already.
    pub(super) fn boost(
        &mut self,
        totals: &Totals,
        rates: &Rates,
        shape: &Shape,
        vertices: &[Rank],
    ) -> Vec<Rise> {
        let boosted = par::filter_map(vertices.len(), |at| {
            let (old, own) = (
                self.costs[vertices[at] as usize],
                totals.vertex(vertices[at]),
            );
            let least = [0, 1].map(|direction| {
                let usual = rates.base / own.degree[direction];
                let link = Some(old.link[direction]).filter(|link| link.is_finite());
                let higher = BOOST * old.least[direction].max(link.unwrap_or(usual));
                if higher < MOST_BOOST * usual {
                    higher
                } else {
                    f64::INFINITY
                }
            });
            (least != old.least).then_some((vertices[at] as usize, Costs { least, ..old }))
        });
        self.raise(totals, shape, &boosted, 1.0).rises
    }

    /// Stores higher costs for some ascending vertices. Their `intended` slack does not count as growth, so that no
    /// refresh is called only to take it back.
    fn raise(
        &mut self,
        totals: &Totals,
        shape: &Shape,
        raised: &[(usize, Costs)],
        intended: f64,
    ) -> Raises {
        let each = |at: usize| {
            let (vertex, new) = raised[at];
            (vertex as Rank, self.costs[vertex], new)
        };
        let rises = rises(shape, raised.len(), each);
        let now = par::tabulate(raised.len(), |at| {
            let (vertex, costs) = raised[at];
            (vertex, expected(totals.vertex(vertex as Rank), costs))
        });
        // A cost that only makes up for a lower degree adds nothing to the size.
        let growth = par::sum(raised.len(), |at| {
            let (vertex, old, _) = each(at);
            let before = expected(totals.vertex(vertex), old).max(self.expected[vertex as usize]);
            (now[at].1 / intended - before) as usize
        });
        par::assign(&mut self.expected, &now);
        let doubled = par::sum(raised.len(), |at| {
            let (vertex, old, new) = each(at);
            usize::from(link_rise(old, new) > 2.0) * totals.vertex(vertex).count
        });
        par::assign(&mut self.costs, raised);
        self.paths
            .update(&self.costs, shape, rises.len(), |at| rises[at].0);
        Raises {
            rises,
            growth,
            doubled,
        }
    }

    /// Takes all costs from a renewed forest, and ends all boosts.
    pub(super) fn renew(
        &mut self,
        totals: &Totals,
        (rates, slack): (&Rates, Slack),
        forest: &Forest,
    ) -> Vec<Rise> {
        let costs = par::tabulate(totals.ranks().len(), |vertex| {
            let (link, old) = (forest.link(vertex as Rank), self.costs.get(vertex));
            let old_link = old.filter(|old| old.anchor == link.anchor);
            Costs {
                anchor: link.anchor,
                link: renewed(old_link.map(|old| old.link), slack, |grace| {
                    link_costs(totals, rates, vertex as Rank, link, grace)
                }),
                least: renewed(old.map(|old| old.least), slack, |grace| {
                    least_costs(totals.vertex(vertex as Rank), rates, grace)
                }),
            }
        });
        let rises = rises(forest.shape(), self.costs.len(), |vertex| {
            (vertex as Rank, self.costs[vertex], costs[vertex])
        });
        self.expected = par::tabulate(costs.len(), |vertex| {
            expected(totals.vertex(vertex as Rank), costs[vertex])
        });
        (self.paths, self.costs) = (Paths::of(&costs, forest.shape()), costs);
        rises
    }

    /// The anchor, the costs of the link and the least costs that thresholds rest on.
    #[cfg(feature = "unstable")]
    pub(super) fn costs(&self, vertex: Rank) -> (Rank, [f64; 2], [f64; 2]) {
        let costs = self.costs[vertex as usize];
        (costs.anchor, costs.link, costs.least)
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.costs) + memory::bytes(&self.expected) + self.paths.bytes()
    }
}

/// A vertex's least costs, if its narrow degrees were higher by the share `grace`.
#[inline]
fn least_costs(own: &VertexTotals, rates: &Rates, grace: f64) -> [f64; 2] {
    own.narrow_degree
        .map(|degree| rates.least_cost(degree * (1.0 + grace)))
}

/// The `old` costs if they are still near those `needed` with some grace, and otherwise those with none.
#[inline]
fn renewed(old: Option<[f64; 2]>, slack: Slack, needed: impl Fn(f64) -> [f64; 2]) -> [f64; 2] {
    let (fresh, least) = (needed(0.0), needed(GRACE / 2.0));
    let fits = |old: &[f64; 2], direction: usize| {
        (least[direction]..=slack.worth_changing * fresh[direction]).contains(&old[direction])
    };
    old.filter(|old| fits(old, 0) && fits(old, 1))
        .unwrap_or(fresh)
}

/// About how many hyperedges a vertex keeps for these costs.
fn expected(own: &VertexTotals, costs: Costs) -> f64 {
    let kept = |direction: usize| {
        costs.link[direction].max(costs.least[direction]) * own.degree[direction]
    };
    kept(0).max(kept(1)).min(own.count as f64)
}

/// The least lower bound among a hyperedge's pairs, or 0 if that is at most `useless`.
#[inline(never)]
fn least_lower_bound(totals: &Totals, edge: Hyperedge<'_>, useless: f64) -> f64 {
    // A hyperedge that is too light or too wide adds nothing to its pairs. It must not rely on them, since nothing
    // would have it decided again when a pair loses its last other hyperedge.
    if edge.weight < f64::MIN_POSITIVE || !has_few_pairs(edge) {
        return 0.0;
    }
    let mut least = f64::INFINITY;
    for &tail in edge.tail {
        let Some(pairs) = totals.pairs(totals.ranks().of(tail)) else {
            return 0.0;
        };
        par::cost::steps(edge.head.len());
        for &head in edge.head.iter().filter(|&&head| head != tail) {
            least = least.min(pairs.lower_bound(head));
            if least <= useless {
                return 0.0;
            }
        }
    }
    least
}
