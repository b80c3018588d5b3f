//! The net effect of an update on the sparsifier, and the one order in which results are listed.

use crate::kept::Kept;
use crate::store::{Slot, Store};
use crate::{Hypergraph, Vertex, par};

/// One hyperedge that entered the sparsifier, left it, or changed its weight there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change<'a> {
    /// Its tail, ascending.
    pub tail: &'a [Vertex],
    /// Its head, ascending.
    pub head: &'a [Vertex],
    /// Its weight before the update: 0 if it was added.
    pub before: f64,
    /// Its weight after the update: 0 if it was removed.
    pub after: f64,
}

/// The changes of one update: sorted by tail and then head, each hyperedge once, none idle.
///
/// ```
/// # use hypersparsify_engine::*;
/// let mut sparsifier = Sparsifier::new(Config::new(Method::Coreset))?;
/// sparsifier.insert(&[0], &[1, 2], 2.0)?;
/// sparsifier.insert(&[0], &[2, 1], 3.0)?;
/// let changes = sparsifier.changes();
/// let weights: Vec<_> = changes.iter().map(|change| (change.before, change.after)).collect();
/// assert_eq!(weights, [(2.0, 5.0)]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes {
    after: Hypergraph,
    before: Vec<f64>,
}

impl Changes {
    /// The number of changes.
    pub fn len(&self) -> usize {
        self.before.len()
    }

    /// Whether the sparsifier stayed as it was.
    pub fn is_empty(&self) -> bool {
        self.before.is_empty()
    }

    /// The changes, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Change<'_>> + Clone {
        self.after
            .iter()
            .zip(&self.before)
            .map(|(edge, &before)| Change {
                tail: edge.tail,
                head: edge.head,
                before,
                after: edge.weight,
            })
    }

    /// Nets the journal of the last update.
    pub(crate) fn of_journal(store: &Store, kept: &Kept) -> Self {
        let mut writes = first_writes(kept);
        writes.retain(|&(slot, before)| before != kept.weight(slot));
        let writes = in_order(store, &writes);
        let before = writes.iter().map(|write| write.1).collect();
        let after = par::tabulate(writes.len(), |index| {
            (writes[index].0, kept.weight(writes[index].0))
        });
        Self {
            after: copy(store, &after),
            before,
        }
    }

    /// The difference of two sorted hypergraphs.
    pub(crate) fn between(old: &Hypergraph, new: &Hypergraph) -> Self {
        let mut changes = Self::default();
        let (mut old, mut new) = (old.iter().peekable(), new.iter().peekable());
        while let Some(sides) = old
            .peek()
            .into_iter()
            .chain(new.peek())
            .map(|edge| (edge.tail, edge.head))
            .min()
        {
            let [before, after] = [&mut old, &mut new].map(|edges| {
                edges
                    .next_if(|edge| (edge.tail, edge.head) == sides)
                    .map_or(0.0, |edge| edge.weight)
            });
            if before != after {
                changes.after.push_valid(sides.0, sides.1, after);
                changes.before.push(before);
            }
        }
        changes
    }
}

/// The weight that each slot in the journal had before the update, by slot.
fn first_writes(kept: &Kept) -> Vec<(Slot, f64)> {
    let writes = par::sorted(kept.journal(), |write| write.0.into());
    par::filter_map(writes.len(), |at| {
        (at == 0 || writes[at - 1].0 != writes[at].0).then_some(writes[at])
    })
}

/// The slots and weights of the sparsifier as it was before the last update.
pub(crate) fn undone(kept: &Kept) -> Vec<(Slot, f64)> {
    let mut weights = first_writes(kept);
    let now = kept.slots();
    par::extend(&mut weights, now.len(), |index| {
        (now[index], kept.weight(now[index]))
    });
    let weights = par::sorted(weights, |weight| weight.0.into());
    par::filter_map(weights.len(), |at| {
        let first = at == 0 || weights[at - 1].0 != weights[at].0;
        (first && weights[at].1 > 0.0).then_some(weights[at])
    })
}

/// The hyperedges in these slots at these weights, sorted by tail and then head.
pub(crate) fn listed(store: &Store, weights: &[(Slot, f64)]) -> Hypergraph {
    copy(store, &in_order(store, weights))
}

fn in_order(store: &Store, weights: &[(Slot, f64)]) -> Vec<(Slot, f64)> {
    // The first two vertices of the tail settle most comparisons without a visit to the store.
    let mut keyed = par::tabulate(weights.len(), |index| {
        let tail = store.edge(weights[index].0).tail;
        (
            crate::pairs::key(tail[0], tail.get(1).copied().unwrap_or(0)),
            weights[index],
        )
    });
    par::sort_unstable_by_key(&mut keyed, |item| item.0);
    let starts = par::run_starts(keyed.len(), |at| keyed[at].0);
    par::collect(starts.len() - 1, 64, |runs, sorted| {
        for run in runs {
            let start = sorted.len();
            sorted.extend(
                keyed[starts[run]..starts[run + 1]]
                    .iter()
                    .map(|item| item.1),
            );
            par::sort_unstable_by_key(&mut sorted[start..], |&(slot, _)| {
                let edge = store.edge(slot);
                (edge.tail, edge.head)
            });
        }
    })
}

fn copy(store: &Store, weights: &[(Slot, f64)]) -> Hypergraph {
    Hypergraph::build(weights.len(), |index, piece| {
        let (slot, weight) = weights[index];
        let edge = store.edge(slot);
        piece.push_valid(edge.tail, edge.head, weight);
    })
}
