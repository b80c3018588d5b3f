//! Choosing each vertex's anchor. Any choice without a cycle is safe.
//!
//! An anchor must have a higher *standing* than its child. Standings follow the ranks, to which all steps lead,
//! except that a hub that has faded or emerged since it was ranked goes by its degree.
//!
//! A vertex first tries its heaviest neighbours, and then, round by round, the anchors that those chose.
//! One that has found none tries the highest of all.
//! It weighs the cost of the link against a share of the anchor's *distance*, the cost of the path from there
//! to its root. All vertices choose at once, from the choices of the round before.

use std::ops::Range;

use super::link::{Link, link_costs};
use super::routes::StepLists;
use crate::conductance::constants::{
    ANCHOR_ROUNDS, DISCOUNT, MOST_HOPS, STANDING_FACTOR, WORTH_ANY_CHANGE,
};
use crate::conductance::rates::Rates;
use crate::conductance::totals::{NONE, Rank, Totals, TwoWay, distribute};
use crate::par;

/// Vertices in a task that goes through all their steps.
const GRAIN: usize = 64;

/// The middles of a vertex's heaviest two-way steps.
#[derive(Clone, Copy)]
struct Neighbours {
    heaviest: Rank,
    /// Among those of a higher standing, the heaviest two.
    better: [Rank; 2],
}

impl Neighbours {
    fn of(steps: &[TwoWay], vertex: Rank, is_above: impl Fn(Rank, Rank) -> bool + Sync) -> Self {
        // The heaviest step, and the heaviest two to a higher standing.
        type Best = [(f64, Rank); 3];
        let beats = |a: (f64, Rank), b: (f64, Rank)| a.0 > b.0 || a.0 == b.0 && a.1 < b.1;
        let with = |[heaviest, first, second]: Best, middle: Rank, weight: f64| {
            let step = (weight, middle);
            if weight < second.0 || weight == 0.0 {
                return [heaviest, first, second];
            }
            let heaviest = if beats(step, heaviest) {
                step
            } else {
                heaviest
            };
            match step != first && beats(step, second) && is_above(middle, vertex) {
                true if beats(step, first) => [heaviest, step, first],
                true => [heaviest, first, step],
                false => [heaviest, first, second],
            }
        };
        let join = |best: Best, other: Best| {
            other
                .iter()
                .fold(best, |best, step| with(best, step.1, step.0))
        };
        let stretch = |range: Range<usize>| {
            let steps = steps[range].iter();
            steps.fold([(0.0, NONE); 3], |best, step| {
                with(best, step.middle, step.peak())
            })
        };
        let best = par::reduce(steps.len(), 4 * par::GRAIN, stretch, join);
        let [heaviest, better @ ..] = best.map(|step| step.1);
        Self { heaviest, better }
    }
}

/// A link, with the mean cost of its two directions.
type Priced = (Link, f64);

/// The anchors that a vertex has tried.
type Tried = Vec<Priced>;

/// A link for each tracked vertex. It keeps its anchor in `old_links` unless another is better by the
/// factor `loyalty`. All keep theirs if none has to change, and the changes together would save little.
pub(super) fn choose(
    totals: &Totals,
    rates: &Rates,
    old_links: &[Link],
    loyalty: f64,
) -> Vec<Link> {
    let count = totals.ranks().len();
    let old = |vertex: Rank| {
        old_links
            .get(vertex as usize)
            .map_or(NONE, |link| link.anchor)
    };
    let by_rank = totals.two_way_degrees_descending();
    let standings = par::tabulate(count, |vertex| {
        let degree = totals.vertex(vertex as Rank).two_way_degree();
        by_rank[vertex].clamp(degree / STANDING_FACTOR, degree * STANDING_FACTOR)
    });
    let is_above = |high: Rank, low: Rank| {
        high != NONE && (standings[high as usize], low) > (standings[low as usize], high)
    };
    let higher = |a: Rank, b: Rank| if is_above(b, a) { b } else { a };
    let highest = |range: Range<usize>| range.map(|vertex| vertex as Rank).fold(0, higher);
    let highest = par::reduce(count, par::GRAIN, highest, higher);
    let lists = StepLists::of(totals);
    let neighbours = par::collect(count, GRAIN, |range, found| {
        let vertices = range.map(|vertex| vertex as Rank);
        found.extend(vertices.map(|vertex| Neighbours::of(lists.list(vertex), vertex, is_above)));
    });
    let mut tried: Vec<Tried> = par::tabulate(count, |_| Vec::new());
    let mut chosen = par::tabulate(count, |_| (Link::NONE, 0.0));
    for round in 0..ANCHOR_ROUNDS {
        let anchor_of = |rank: Rank| {
            chosen
                .get(rank as usize)
                .map_or(NONE, |choice| choice.0.anchor)
        };
        let candidates = |vertex: Rank| {
            let Neighbours { heaviest, better } = neighbours[vertex as usize];
            if round > 0 {
                let next = match anchor_of(vertex) {
                    NONE => highest,
                    anchor => anchor_of(anchor),
                };
                return [
                    next,
                    anchor_of(heaviest),
                    anchor_of(better[0]),
                    anchor_of(better[1]),
                ];
            }
            // Two vertices in the same part of a bipartite graph meet only through a neighbour.
            let beyond = |next: &Neighbours| {
                if is_above(next.heaviest, vertex) {
                    next.heaviest
                } else {
                    next.better[0]
                }
            };
            [
                old(vertex),
                better[0],
                better[1],
                neighbours.get(heaviest as usize).map_or(NONE, beyond),
            ]
        };
        let links = par::collect(count, par::GRAIN, |range, links| {
            for vertex in range.map(|vertex| vertex as Rank) {
                let (candidates, tried) = (candidates(vertex), &tried[vertex as usize]);
                for (at, &anchor) in candidates.iter().enumerate() {
                    if is_above(anchor, vertex)
                        && !candidates[..at].contains(&anchor)
                        && tried.iter().all(|known| known.0.anchor != anchor)
                    {
                        links.push((vertex, anchor));
                    }
                }
            }
        });
        try_links((totals, rates, &lists), links, &mut tried);
        let distances = distances(&chosen);
        chosen = par::tabulate(count, |vertex| {
            let merit = |(link, cost): &Priced| {
                let is_old = link.anchor == old(vertex as Rank);
                cost / if is_old { loyalty } else { 1.0 }
                    + DISCOUNT * distances[link.anchor as usize]
            };
            useful(totals, &tried, vertex)
                .min_by(|a, b| merit(a).total_cmp(&merit(b)))
                .unwrap_or((Link::NONE, 0.0))
        });
    }
    // The old forest, in which only those that had no anchor take a new one. It is short if an old one is of no use.
    let loyal = par::filter_map(count, |vertex| match old(vertex as Rank) {
        NONE => Some(chosen[vertex]),
        old => useful(totals, &tried, vertex).find(|(link, _)| link.anchor == old),
    });
    let best = match loyal.len() == count && is_nearly_as_good(totals, &loyal, &chosen) {
        true => loyal,
        false => chosen,
    };
    par::tabulate(count, |vertex| best[vertex].0)
}

/// The links that a vertex has tried, and that are cheap enough to let its lightest hyperedge be dropped.
fn useful(totals: &Totals, tried: &[Tried], vertex: usize) -> impl Iterator<Item = Priced> {
    let lightest = totals.vertex(vertex as Rank).lightest;
    let links = tried[vertex].iter().copied();
    links.filter(move |(_, cost)| cost * lightest < 1.0)
}

/// The cost of each vertex's path to its root.
fn distances(forest: &[Priced]) -> Vec<f64> {
    par::tabulate(forest.len(), |vertex| {
        let path = std::iter::successors(forest.get(vertex), |step| {
            forest.get(step.0.anchor as usize)
        });
        path.take(MOST_HOPS).map(|step| step.1).sum()
    })
}

/// Whether the first forest would keep hardly more hyperedges than the second. A hyperedge's path may be as short as one
/// link, or lead to the root, so the size is estimated both ways.
fn is_nearly_as_good(totals: &Totals, first: &[Priced], second: &[Priced]) -> bool {
    let sizes = |forest: &[Priced]| {
        let distances = distances(forest);
        par::float_sums(forest.len(), |vertex| {
            let own = totals.vertex(vertex as Rank);
            [forest[vertex].1, distances[vertex]]
                .map(|cost| (cost * own.two_way_degree()).min(own.count as f64))
        })
    };
    let (first, second) = (sizes(first), sizes(second));
    (0..2).all(|path| first[path] <= (1.0 + WORTH_ANY_CHANGE) * second[path])
}

/// Finds the cost of a link for each pair of a vertex and an anchor, and adds it to what the vertex has tried.
fn try_links(
    (totals, rates, lists): (&Totals, &Rates, &StepLists<'_>),
    links: Vec<(Rank, Rank)>,
    tried: &mut [Tried],
) {
    let links = par::sorted(links, |link| link.1.into());
    let kappas = lists.conductances(&links);
    let priced = par::tabulate(links.len(), |at| {
        let ((vertex, anchor), kappa) = (links[at], kappas[at]);
        let link = Link { anchor, kappa };
        let [up, down] = link_costs(totals, rates, vertex, link, 0.0);
        (vertex, (link, f64::midpoint(up, down)))
    });
    let priced = par::sorted(priced, |link| link.0.into());
    distribute::<_, _, ()>(
        tried,
        &priced,
        |link| link.0,
        |tried, links, _| {
            tried.extend(links.iter().map(|link| link.1));
        },
    );
}
