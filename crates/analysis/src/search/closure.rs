//! Cuts that one hypergraph has and the other lacks.
//!
//! A set has no cut exactly if it is closed under reachability. So such a cut exists exactly if
//! some hyperedge of one side has a pair (u, v) with no path from u to v in the other, and then
//! all that u reaches there is one. Strong components settle most pairs in linear time.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::overlay::{HEAD, Overlay, TAIL};
use crate::rows::Rows;

/// Finds such a cut if there is one, unless the paths between components take over `work` steps.
pub(super) fn one_sided_cut(overlay: &Overlay, work: usize) -> Option<Vec<u32>> {
    let lacking = |side: usize| {
        let lacks_some = overlay.weights.iter().any(|weight| weight[side] == 0.0);
        lacks_some.then(|| cut_lacking_in(overlay, side, work))?
    };
    let (sparse, full) = rayon::join(|| lacking(1), || lacking(0));
    sparse.or(full)
}

/// The strong components of one side, and the arcs between them.
struct Condensation {
    /// For each vertex, and then for the nodes that stand for hyperedges.
    component: Vec<u32>,
    successors: Rows<u32>,
}

impl Condensation {
    fn new(overlay: &Overlay, side: usize) -> Self {
        let mut graph: DiGraph<(), ()> = DiGraph::default();
        (0..overlay.vertices()).for_each(|_| _ = graph.add_node(()));
        let present = |&edge: &u32| overlay.weights[edge as usize][side] > 0.0;
        for edge in overlay.edges().filter(present) {
            let (tail, head) = (overlay.side(edge, TAIL), overlay.side(edge, HEAD));
            let middle: NodeIndex = match (tail, head) {
                (&[only], _) | (_, &[only]) => only.into(),
                _ => graph.add_node(()),
            };
            let into = tail.iter().map(|&vertex| (vertex.into(), middle));
            let out = head.iter().map(|&vertex| (middle, vertex.into()));
            graph.extend_with_edges(into.chain(out).filter(|(from, to)| from != to));
        }
        let components = kosaraju_scc(&graph);
        let mut component = vec![0; graph.node_count()];
        for (number, nodes) in (0..).zip(&components) {
            nodes.iter().for_each(|v| component[v.index()] = number);
        }
        let arcs = graph.raw_edges().iter();
        let arcs = arcs.map(|arc| [arc.source(), arc.target()].map(|v| component[v.index()]));
        let arcs = arcs.filter_map(|[from, to]| (from != to).then_some((from as usize, to)));
        let successors = Rows::group(components.len(), arcs);
        Self {
            component,
            successors,
        }
    }
}

fn cut_lacking_in(overlay: &Overlay, side: usize, allowed: usize) -> Option<Vec<u32>> {
    let Condensation {
        component,
        successors,
    } = Condensation::new(overlay, side);
    let vertices = 0..overlay.vertices() as u32;
    let entries = vertices
        .clone()
        .map(|v| (component[v as usize] as usize, v));
    let members = Rows::group(successors.len(), entries);
    // Each mark holds the source for which it was last set.
    let mut wanted = vec![u32::MAX; successors.len()];
    let mut reached = wanted.clone();
    let mut listed = vec![u32::MAX; overlay.weights.len()];
    let (mut queue, mut work) = (Vec::new(), 0);
    for source in 0..successors.len() as u32 {
        wanted[source as usize] = source;
        let mut missing = 0;
        let members = members[source as usize].iter();
        for &edge in members.flat_map(|&vertex| overlay.incident(vertex, TAIL)) {
            if overlay.weights[edge as usize][side] == 0.0 && mark(&mut listed, edge, source) {
                let head = overlay.side(edge, HEAD);
                let targets = head.iter().map(|&vertex| component[vertex as usize]);
                missing += targets.filter(|&to| mark(&mut wanted, to, source)).count();
                work += head.len();
            }
        }
        reached[source as usize] = source;
        queue.clear();
        queue.push(source);
        let mut next = 0;
        while missing > 0 {
            let Some(&from) = queue.get(next) else {
                let is_reached = |&v: &u32| reached[component[v as usize] as usize] == source;
                return Some(vertices.filter(is_reached).collect());
            };
            next += 1;
            work += successors[from as usize].len();
            for &to in &successors[from as usize] {
                if mark(&mut reached, to, source) {
                    missing -= usize::from(wanted[to as usize] == source);
                    queue.push(to);
                }
            }
        }
        if work > allowed {
            break;
        }
    }
    None
}

/// Sets a mark, and tells whether that is news.
fn mark(marks: &mut [u32], at: u32, source: u32) -> bool {
    std::mem::replace(&mut marks[at as usize], source) != source
}
