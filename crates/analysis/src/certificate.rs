//! An upper bound on the error over all vectors, by enumeration.
//!
//! W(A, B) is the weight of the hyperedges whose tail meets A and whose head meets B. Since
//! Q(x) = 2 ∫ W({x > t}, {x <= s}) over s < t, the ratio Q_H / Q_S lies between the least and the
//! greatest W_H / W_S over disjoint A and B.
//!
//! Inclusion and exclusion would lose light hyperedges beside heavy ones, so this module only ever
//! adds. It decides for one vertex after another whether it is in A, and then runs through all B.
//! Work: O(n 3^n), plus the merging of hyperedges that the undecided vertices cannot tell apart.

use crate::overlay::{Both, HEAD, Overlay, TAIL, add};

/// The most vertices for which [`verify`](crate::verify) gives a certificate.
pub const MAX_CERTIFIED_VERTICES: usize = 16;

/// With fewer undecided vertices than this, a task is too short to fork.
const FORK_FROM: u32 = 8;

const TAIL_BITS: u32 = 0xAAAA_AAAA;

pub(crate) struct Certificate {
    pub(crate) error: f64,
    /// The cuts with the greatest Q_H / Q_S and the greatest Q_S / Q_H.
    pub(crate) worst_cuts: [Vec<u32>; 2],
}

/// A hyperedge whose tail has not met A yet, and still can.
#[derive(Clone, Copy)]
struct Pending {
    /// Two bits for each undecided vertex: whether it is in the tail, and whether in the head.
    undecided: u32,
    /// The head as a set of the vertices outside A, in order.
    head: u32,
    weight: Both,
}

/// The greatest W_H / W_S and W_S / W_H so far: over all (A, B), and over cuts with their A.
#[derive(Clone, Copy, Default)]
struct Extremes {
    ratios: Both,
    cuts: [(f64, u32); 2],
}

pub(crate) fn certify(overlay: &Overlay) -> Certificate {
    let n = overlay.vertices() as u32;
    let pending = overlay.edges().map(|edge| {
        let bits = |side: usize, stride: u32| -> u32 {
            let pins = overlay.side(edge, side).iter();
            pins.map(|vertex| 1 << (stride * vertex)).sum()
        };
        Pending {
            undecided: bits(TAIL, 2) << 1 | bits(HEAD, 2),
            head: bits(HEAD, 1),
            weight: overlay.weights[edge as usize],
        }
    });
    let found = decide(n, 0, &merged(pending), &mut vec![[0.0; 2]; 1 << n]);

    // Each sum has fewer than m + n^2 roundings, and a caller's own sums have as many.
    let rounding = 1.0 + 4.0 * f64::EPSILON * (overlay.weights.len() + 256) as f64;
    let [mut above, below] = found.ratios;
    if above.is_infinite() {
        // S lacks a pair, but perhaps no cut. A vector is a sum of at most n - 1 steps, and its
        // energy lies between the sum of their energies and n - 1 times that.
        above = found.cuts[0].0 * f64::from(n - 1);
    }
    let error = if found.cuts[1].0.is_infinite() {
        f64::INFINITY
    } else {
        (above * rounding - 1.0).max(1.0 - 1.0 / (below * rounding))
    };
    let members = |(_, set): (f64, u32)| (0..n).filter(|v| set >> v & 1 == 1).collect();
    let worst_cuts = found.cuts.map(members);
    Certificate { error, worst_cuts }
}

fn merged(pending: impl Iterator<Item = Pending>) -> Vec<Pending> {
    let key = |edge: &Pending| u64::from(edge.undecided) << 32 | u64::from(edge.head);
    let mut pending: Vec<Pending> = pending
        .filter(|edge| edge.undecided & TAIL_BITS != 0)
        .collect();
    // Below the root these are at most four ascending runs, which a stable sort just merges.
    pending.sort_by_key(key);
    pending.dedup_by(|next, kept| {
        let same = key(next) == key(kept);
        if same {
            add(&mut kept.weight, 1.0, next.weight);
        }
        same
    });
    pending
}

/// Runs through every A that agrees with `set` from vertex `undecided` up. `met` holds, for each
/// head, the weight of the hyperedges whose tail meets `set`.
fn decide(undecided: u32, set: u32, pending: &[Pending], met: &mut [Both]) -> Extremes {
    let Some(vertex) = undecided.checked_sub(1) else {
        let mut found = Extremes::default();
        let cut = visit_heads(met, [0.0; 2], &mut found.ratios);
        found.cuts = ratios(cut).map(|ratio| (ratio, set));
        return found;
    };
    let advance = |edge: &Pending, head: u32| Pending {
        undecided: edge.undecided & !(3 << (2 * vertex)),
        head,
        weight: edge.weight,
    };
    let low = (1 << vertex) - 1;
    let without_vertex = |head: u32| head >> 1 & !low | head & low;
    let in_tail = |edge: &Pending| edge.undecided >> (2 * vertex + 1) == 1;
    let (missed, hit) = pending.split_at(pending.partition_point(|edge| !in_tail(edge)));

    let mut folded = vec![[0.0; 2]; met.len() / 2];
    let hit = hit.iter().map(|edge| (edge.head, edge.weight));
    for (head, weight) in (0..).zip(met.iter().copied()).chain(hit) {
        add(&mut folded[without_vertex(head) as usize], 1.0, weight);
    }
    let mut inside = || {
        let missed = missed.iter();
        let missed = merged(missed.map(|edge| advance(edge, without_vertex(edge.head))));
        decide(vertex, set | 1 << vertex, &missed, &mut folded)
    };
    let mut outside = || {
        let pending = merged(pending.iter().map(|edge| advance(edge, edge.head)));
        decide(vertex, set, &pending, met)
    };
    let (mut found, other) = if undecided >= FORK_FROM {
        rayon::join(inside, outside)
    } else {
        (inside(), outside())
    };
    for way in 0..2 {
        found.ratios[way] = found.ratios[way].max(other.ratios[way]);
        if other.cuts[way].0 > found.cuts[way].0 {
            found.cuts[way] = other.cuts[way];
        }
    }
    found
}

/// Raises `worst` by every B, where `crossing` is known to meet B and `heads` may. Returns
/// W(A, B) for the largest B.
fn visit_heads(heads: &mut [Both], mut crossing: Both, worst: &mut Both) -> Both {
    let mut len = heads.len();
    while len > 1 {
        len /= 2;
        let (lacking, having) = heads[..2 * len].split_at_mut(len);
        let mut total = [0.0; 2];
        for (lacks, has) in lacking.iter().zip(having.iter_mut()) {
            add(&mut total, 1.0, *has);
            add(has, 1.0, *lacks);
        }
        visit_heads(having, crossing, worst);
        add(&mut crossing, 1.0, total);
    }
    let [above, below] = ratios(crossing);
    *worst = [worst[0].max(above), worst[1].max(below)];
    crossing
}

/// Both quotients. `max` drops the NaN of 0 / 0.
#[inline]
fn ratios([full, sparse]: Both) -> Both {
    [(full / sparse).max(0.0), (sparse / full).max(0.0)]
}
