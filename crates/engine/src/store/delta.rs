//! The form in which an update goes from the store to a method, and from there to the sparsifier.

use bytemuck::Zeroable;

use super::slot::Slot;
use crate::Hyperedge;

/// A change of a slot's weight, in the hypergraph or in the sparsifier. 0 means absent.
#[derive(Clone, Copy, Debug, Zeroable)]
pub(crate) struct Delta {
    pub(crate) before: f64,
    pub(crate) after: f64,
    pub(crate) slot: Slot,
    /// |tail| * |head|, saturating. Only the store fills it in.
    pub(crate) pairs: u16,
}

impl Delta {
    #[inline(always)]
    pub(crate) fn new(slot: Slot, before: f64, after: f64) -> Self {
        Self {
            before,
            after,
            slot,
            pairs: 0,
        }
    }

    /// To the weight that the hyperedge has now. `None` if no energy changes.
    #[inline(always)]
    pub(super) fn of(slot: Slot, before: f64, edge: Hyperedge<'_>) -> Option<Self> {
        let Hyperedge {
            tail,
            head,
            weight: after,
        } = edge;
        let pairs = match tail.len().saturating_mul(head.len()) {
            1 if tail[0] == head[0] => 0,
            product => product.min(u16::MAX.into()) as u16,
        };
        (before != after && pairs > 0).then_some(Self {
            before,
            after,
            slot,
            pairs,
        })
    }
}
