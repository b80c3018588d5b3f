//! Checks the invariant of the conductance method against totals recomputed from their definition.

use std::collections::{BTreeMap, HashMap};

use super::Conductance;
use super::band::PRECISION;
use super::grade::Grade;
use super::state::Tier;
use crate::method::{self, Context};
use crate::store::Slot;
use crate::unstable::ensure;
use crate::{Vertex, pairs};

impl Conductance {
    /// Returns each slot's weight and the weight that it must have in the sparsifier.
    pub(crate) fn check(&self, context: Context<'_>) -> Result<BTreeMap<Slot, (f64, f64)>, String> {
        let mut live = context.store.as_insertions();
        live.retain(|delta| !method::is_exact(delta));
        // W, out and in.
        let mut totals: BTreeMap<Vertex, HashMap<Vertex, [f64; 3]>> = BTreeMap::new();
        for edge in live.iter().map(|delta| context.store.edge(delta.slot)) {
            let others = |side: &[Vertex], own: Vertex| {
                side.iter().filter(|&&vertex| vertex != own).count() as f64
            };
            pairs::each(edge.tail, edge.head, |u, v| {
                let [weight, out, into] = totals.entry(u).or_default().entry(v).or_default();
                *weight += edge.weight;
                *out += edge.weight / others(edge.head, u);
                *into += edge.weight / others(edge.tail, v);
            });
        }
        let kappa = |u: Vertex, v: Vertex| {
            let route = |(z, first): (&Vertex, &[f64; 3])| {
                Some(1.0 / (1.0 / first[1] + 1.0 / totals.get(z)?.get(&v)?[2]))
            };
            let weight = totals[&u][&v][0];
            weight.max(totals[&u].iter().filter_map(route).sum::<f64>() - weight)
        };

        let (mut weights, mut kappas) = (BTreeMap::new(), HashMap::new());
        for delta in &live {
            let (slot, edge) = (delta.slot, context.store.edge(delta.slot));
            let threshold = self.threshold(edge);
            let (tier, scaled) = Self::judge(edge.weight, threshold, || {
                super::sample::key(context.coins, edge)
            });
            let stored = self.states.get(slot).tier();
            if threshold.map_or(0.0, Grade::value) > edge.weight {
                let mut least = f64::INFINITY;
                pairs::each(edge.tail, edge.head, |u, v| {
                    least = least.min(*kappas.entry((u, v)).or_insert_with(|| kappa(u, v)))
                });
                // The chance is w / τ. Comparing the quotients themselves would round, for the smallest floats.
                let threshold = threshold.map_or(0.0, Grade::value);
                ensure!(
                    self.rho * threshold <= least,
                    "slot {slot} has the threshold {threshold} for κ = {least}"
                );
            }
            ensure!(
                stored == tier || scaled == 0.0 && matches!(stored, Tier::Near | Tier::Far),
                "slot {slot} is {stored:?}, not {tier:?}"
            );
            weights.insert(slot, (edge.weight, scaled));
        }
        ensure!(
            self.states.slots(|tier, _| tier != Tier::Absent).len() == live.len(),
            "a dead slot has a tier"
        );
        ensure!(self.live == live.len(), "the hyperedges are miscounted");
        for pair in 0..self.table.len() {
            let [u, v] = self.table.pair(pair);
            let exact = totals
                .get(&u)
                .and_then(|row| row.get(&v))
                .map_or(0.0, |totals| totals[0]);
            let stored = self.totals.get(pair).weight;
            ensure!(
                (exact * (1.0 - PRECISION)..=exact * (1.0 + 1e-9)).contains(&stored),
                "W({u}, {v}) is {exact}, not {stored}"
            );
        }
        Ok(weights)
    }
}
