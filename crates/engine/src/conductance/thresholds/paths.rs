//! The cost of the dearest path between the vertices of a hyperedge, in O(r).
//!
//! All paths are led through one *meeting point*: the lowest vertex of the forest that is above all of them. It
//! is the first whose span covers their positions in depth-first order. Each vertex knows its distance from its
//! root, so the cost of a path to the meeting point is a difference.

use crate::conductance::bounds::Shape;
use crate::conductance::constants::EVEN;
use crate::conductance::floats::{greater, lesser};
use crate::conductance::totals::{NONE, Rank, Ranks};
use crate::{Hyperedge, Vertex, memory, par};

/// A difference of distances that are this many times as large has lost too much precision.
const CANCELLATION: f64 = (1 << 20) as f64;

/// The costs that belong to one vertex, for the directions out and in.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(in crate::conductance) struct Costs {
    pub(super) anchor: Rank,
    /// Up to the anchor, and down from it. Infinite at a root.
    pub(super) link: [f64; 2],
    /// No hyperedge that crosses the vertex's cut costs less.
    pub(super) least: [f64; 2],
}

/// A vertex is in a tail, in a head, or in an undirected hyperedge.
const TAIL: usize = 0;
const HEAD: usize = 1;
const BOTH: usize = 2;

#[inline(always)]
fn by_role([out, into]: [f64; 2]) -> [f64; 3] {
    [out, into, greater(out, into)]
}

/// Two numbers of which a hyperedge needs the greatest among its vertices. One instruction takes both.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Lanes([f64; 2]);

impl Lanes {
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self([0, 1].map(|lane| greater(self.0[lane], other.0[lane])))
    }
}

/// All that a hyperedge reads of a vertex, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Node {
    /// By role: the distance from the root, and the least cost.
    costs: [Lanes; 3],
    /// The position in depth-first order, and its negative.
    position: Lanes,
}

/// What the search for a meeting point reads of a vertex.
#[derive(Clone, Copy)]
struct Subtree {
    /// The greatest of the nodes' positions, and of their negatives.
    positions: Lanes,
    anchor: Rank,
}

impl Node {
    fn of(costs: &[Costs], shape: &Shape, vertex: Rank) -> Self {
        let own = costs[vertex as usize];
        let (mut distance, mut next) = ([0.0; 3], own);
        while next.anchor != NONE {
            par::cost::steps(1);
            let link = by_role(next.link);
            distance = [TAIL, HEAD, BOTH].map(|role| distance[role] + link[role]);
            next = costs[next.anchor as usize];
        }
        let (least, position) = (by_role(own.least), f64::from(shape.span(vertex)[0]));
        Self {
            costs: [TAIL, HEAD, BOTH].map(|role| Lanes([distance[role], least[role]])),
            position: Lanes([position, -position]),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Paths {
    nodes: Vec<Node>,
    subtrees: Vec<Subtree>,
    /// No hyperedge of tracked vertices costs more than the first. The second is the cheapest of the least costs.
    extremes: [f64; 2],
}

impl Paths {
    pub(super) fn of(costs: &[Costs], shape: &Shape) -> Self {
        let subtree = |vertex: usize| {
            let [start, end] = shape.span(vertex as Rank).map(f64::from);
            Subtree {
                positions: Lanes([end - 1.0, -start]),
                anchor: costs[vertex].anchor,
            }
        };
        let nodes = par::tabulate(costs.len(), |vertex| Node::of(costs, shape, vertex as Rank));
        let roots = par::sum(costs.len(), |vertex| (costs[vertex].anchor == NONE).into());
        let across_trees = if roots == 1 { 0.0 } else { f64::INFINITY };
        Self {
            extremes: widened([across_trees, f64::INFINITY], nodes.len(), |at| &nodes[at]),
            nodes,
            subtrees: par::tabulate(costs.len(), subtree),
        }
    }

    /// Takes in new costs at or above `count` vertices, which ascend.
    pub(super) fn update(
        &mut self,
        costs: &[Costs],
        shape: &Shape,
        count: usize,
        vertex: impl Fn(usize) -> Rank + Sync,
    ) {
        let node = |at: usize| (vertex(at) as usize, Node::of(costs, shape, vertex(at)));
        let nodes = par::tabulate(count, node);
        self.extremes = widened(self.extremes, count, |at| &nodes[at].1);
        par::assign(&mut self.nodes, &nodes);
    }

    /// The most that a hyperedge of tracked vertices can cost.
    pub(super) fn dearest(&self) -> f64 {
        self.extremes[0]
    }

    /// The most that a hyperedge of tracked vertices can cost, if all cost about the same.
    #[inline]
    pub(super) fn even_cost(&self) -> Option<f64> {
        let [dearest, cheapest] = self.extremes;
        (dearest < EVEN * cheapest).then_some(dearest)
    }

    /// The cost of a hyperedge's dearest path, which is infinite if there is none, and the least cost that its
    /// vertices allow. `None` if one of them is not tracked.
    #[inline(always)]
    pub(super) fn cost(
        &self,
        costs: &[Costs],
        ranks: &Ranks,
        edge: Hyperedge<'_>,
    ) -> Option<[f64; 2]> {
        let (nodes, rank_of) = (&self.nodes[..], ranks.lookup());
        let mut meeting = rank_of(edge.tail[0]) as usize;
        let mut positions = nodes.get(meeting)?.position;
        let mut visit = |vertex: Vertex, role: usize| {
            let node = nodes.get(rank_of(vertex) as usize)?;
            positions = positions.greater(node.position);
            Some(node.costs[role])
        };
        let (farthest, least, roles);
        if edge.is_undirected() {
            let (mut first, mut second) = (Lanes([0.0; 2]), 0.0);
            for &vertex in edge.tail {
                let next = visit(vertex, BOTH)?;
                second = greater(second, lesser(first.0[0], next.0[0]));
                first = first.greater(next);
            }
            (farthest, least, roles) = ([first.0[0], second], first.0[1], [BOTH; 2]);
        } else {
            let [mut tail, mut head] = [Lanes([0.0; 2]); 2];
            for &vertex in edge.tail {
                tail = tail.greater(visit(vertex, TAIL)?);
            }
            for &vertex in edge.head {
                head = head.greater(visit(vertex, HEAD)?);
            }
            (farthest, least) = ([tail.0[0], head.0[0]], greater(tail.0[1], head.0[1]));
            roles = [TAIL, HEAD];
        }
        loop {
            let Some(subtree) = self.subtrees.get(meeting) else {
                return Some([f64::INFINITY, least]);
            };
            let covers = |lane: usize| subtree.positions.0[lane] >= positions.0[lane];
            if covers(0) & covers(1) {
                break;
            }
            par::cost::steps(1);
            meeting = subtree.anchor as usize;
        }
        let above = roles.map(|role| nodes[meeting].costs[role].0[0]);
        let cost = (farthest[0] - above[0]) + (farthest[1] - above[1]);
        match above[0] + above[1] <= CANCELLATION * cost {
            true => Some([cost, least]),
            false => Some([self.climb(costs, ranks, edge, meeting), least]),
        }
    }

    /// The cost of the dearest path, added up link by link. This is for a meeting point far from its root.
    #[cold]
    fn climb(&self, costs: &[Costs], ranks: &Ranks, edge: Hyperedge<'_>, meeting: usize) -> f64 {
        let distance = |vertex: &Vertex, role: usize| {
            let (mut rank, mut sum) = (ranks.of(*vertex) as usize, 0.0);
            while rank != meeting {
                par::cost::steps(1);
                sum += by_role(costs[rank].link)[role];
                rank = costs[rank].anchor as usize;
            }
            sum
        };
        let distances = |side: &'_ [Vertex], role: usize| {
            let distances = side.iter().map(|vertex| distance(vertex, role));
            distances.fold([0.0; 2], two_greatest)
        };
        match edge.is_undirected() {
            true => distances(edge.tail, BOTH).iter().sum(),
            false => distances(edge.tail, TAIL)[0] + distances(edge.head, HEAD)[0],
        }
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.nodes) + memory::bytes(&self.subtrees)
    }
}

/// The [extremes](Paths::extremes) with those of `count` more nodes. No path costs more than twice the greatest
/// distance from the root.
fn widened<'a>(
    extremes: [f64; 2],
    count: usize,
    node: impl Fn(usize) -> &'a Node + Sync,
) -> [f64; 2] {
    let wider = |a: [f64; 2], b: [f64; 2]| [greater(a[0], b[0]), lesser(a[1], b[1])];
    let own = |at: usize| {
        let [distance, least] = node(at).costs[BOTH].0;
        [greater(2.0 * distance, least), least]
    };
    let stretch = |range: std::ops::Range<usize>| range.map(own).fold(extremes, wider);
    par::reduce(count, par::GRAIN, stretch, wider)
}

#[inline(always)]
fn two_greatest([first, second]: [f64; 2], next: f64) -> [f64; 2] {
    [greater(first, next), greater(second, lesser(first, next))]
}
