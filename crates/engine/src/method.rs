//! How an update reaches either method.

use crate::conductance::Conductance;
use crate::context::Context;
use crate::coreset::{Coreset, Rule};
use crate::kept::Kept;
use crate::memory::Pages;
use crate::store::{Delta, Store};
use crate::{Config, MAX_PAIRS, Method, Stats, par};

/// The state of a method.
#[derive(Clone)]
pub(crate) enum Sampler {
    Coreset(Box<Coreset>),
    Conductance(Box<Conductance>),
    /// No method follows the updates. That is for a [pooled](crate::pooled) build, whose result has this ρ.
    Idle(Option<f64>),
}

impl Sampler {
    pub(crate) fn new(config: &Config, vertices: usize) -> Self {
        match config.method {
            Method::Coreset => Self::Coreset(Box::new(Coreset::new(
                Rule::new(config, vertices),
                config.strategy,
            ))),
            Method::Conductance => Self::Conductance(Box::new(Conductance::new(config, vertices))),
        }
    }

    /// A bound on the slots that it may keep.
    #[inline]
    pub(crate) fn slots_in(&self, store: &Store) -> usize {
        match self {
            Self::Idle(_) => 0,
            _ => store.slots(),
        }
    }

    /// The pages that its state for each slot will grow into. The conductance method holds too little for each to gain from them.
    pub(crate) fn pages_ahead(&self, growth: usize) -> Pages {
        match self {
            Self::Coreset(coreset) => coreset.pages_ahead(growth),
            Self::Conductance(_) | Self::Idle(_) => Pages::default(),
        }
    }

    /// Forgets all hyperedges.
    pub(crate) fn clear(&mut self, config: &Config, vertices: usize) {
        match self {
            Self::Coreset(coreset) => coreset.clear(Rule::new(config, vertices)),
            Self::Conductance(_) => *self = Self::new(config, vertices),
            Self::Idle(_) => {}
        }
    }

    /// Adapts the size parameter to a new bound on n, from the next update on.
    pub(crate) fn set_vertices(&mut self, config: &Config, vertices: usize) {
        match self {
            Self::Coreset(coreset) => coreset.set_rule(Rule::new(config, vertices)),
            Self::Conductance(conductance) => conductance.set_vertices(config, vertices),
            Self::Idle(_) => {}
        }
    }

    #[inline]
    pub(crate) fn update_one(
        &mut self,
        context: Context<'_>,
        mut delta: Option<Delta>,
        kept: &mut Kept,
    ) {
        match self {
            Self::Coreset(coreset) => {
                if let Some(exact) = delta.take_if(|delta| is_exact(delta)) {
                    kept.set(exact.slot, exact.after);
                }
                coreset.update_one(context, delta, kept);
            }
            Self::Conductance(conductance) => conductance.update(context, delta.as_slice(), kept),
            Self::Idle(_) => {}
        }
    }

    pub(crate) fn update(&mut self, context: Context<'_>, deltas: Vec<Delta>, kept: &mut Kept) {
        match self {
            Self::Coreset(coreset) => coreset.update(context, &without_exact(deltas, kept), kept),
            Self::Conductance(conductance) => conductance.update(context, &deltas, kept),
            Self::Idle(_) => {}
        }
    }

    pub(crate) fn describe(&self, stats: &mut Stats) {
        match self {
            Self::Coreset(coreset) => coreset.describe(stats),
            Self::Conductance(conductance) => conductance.describe(stats),
            Self::Idle(rho) => stats.rho = *rho,
        }
    }
}

/// Keeps the hyperedges that the coreset method cannot index, and returns the other updates.
fn without_exact(deltas: Vec<Delta>, kept: &mut Kept) -> Vec<Delta> {
    let exact = par::filter_map(deltas.len(), |at| {
        is_exact(&deltas[at]).then_some((deltas[at].slot, deltas[at].after))
    });
    if exact.is_empty() {
        return deltas;
    }
    kept.set_all(&exact);
    par::filter_map(deltas.len(), |at| {
        (!is_exact(&deltas[at])).then_some(deltas[at])
    })
}

/// Whether the hyperedge has too many pairs for the coreset method to index.
#[inline]
pub(crate) fn is_exact(delta: &Delta) -> bool {
    usize::from(delta.pairs) > MAX_PAIRS
}
