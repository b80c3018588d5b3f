//! Claim A.1.1: the pairs of one hyperedge, by recursive splitting of its tail and head.
//!
//! Halving each side once makes the paper's four subproblems. They run in parallel, so the work is
//! W(r) = 4 W(r / 2) = O(r^2), and the depth is D(r) = D(r / 2) + O(1) = O(log r).

use super::key;
use crate::{Vertex, par};

/// Pairs that are not worth a fork.
const GRAIN: usize = 1024;

/// Replaces `keys` with the keys of tail x head. Those with u = v are no pairs: see [`is_pair`].
#[inline]
pub(super) fn product(tail: &[Vertex], head: &[Vertex], keys: &mut Vec<u64>) {
    keys.resize(tail.len() * head.len(), 0);
    fill(tail, head, keys);
}

#[inline]
pub(super) fn is_pair(key: u64) -> bool {
    let [u, v] = super::ends(key);
    u != v
}

fn fill(tail: &[Vertex], head: &[Vertex], keys: &mut [u64]) {
    if keys.len() <= GRAIN {
        par::cost::steps(keys.len());
        for (&u, row) in tail.iter().zip(keys.chunks_exact_mut(head.len())) {
            row.iter_mut()
                .zip(head)
                .for_each(|(place, &v)| *place = key(u, v));
        }
    } else if tail.len() >= head.len() {
        let (a, b) = tail.split_at(tail.len() / 2);
        let (left, right) = keys.split_at_mut(a.len() * head.len());
        par::join(|| fill(a, head, left), || fill(b, head, right));
    } else {
        let (c, d) = head.split_at(head.len() / 2);
        let (left, right) = keys.split_at_mut(tail.len() * c.len());
        par::join(|| fill(tail, c, left), || fill(tail, d, right));
    }
}
