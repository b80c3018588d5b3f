//! One fresh build by the conductance method, of a hypergraph that is spread over *shards*. It is for the cluster,
//! and may change in any release.
//!
//! The result follows the rule of a single [`Sparsifier`] at the whole ε, but only the hyperedges that it keeps leave
//! their shards. The caller carries these messages between the shards and one [`Leader`]:
//!
//! 1. The shards' [`loads`] are added up in a [`Census`], which ranks the vertices.
//! 2. Their [steps](Member::steps) are added up, and then their [pairs](Member::pairs) if any are needed.
//! 3. The leader's [`Plan`] has the thresholds, by which the shards [sample](Member::sample).
//! 4. The leader balances the sample. While it [needs more](Leader::needs_more), stage 3 is repeated.
//!
//! A single sparsifier goes without pairs where they would save little, so it can keep slightly more.
//!
//! Copies of a hyperedge must be in one shard, and each shard and the leader must number their vertices densely. The
//! result depends on the order in which the leader takes the messages, and not on the threads.

#![allow(missing_debug_implementations)]

use crate::conductance::Conductance;
use crate::conductance::pooled::{self, Loads};
pub use crate::conductance::pooled::{Load, Page, Plan};
use crate::context::Context;
use crate::kept::Kept;
use crate::method::Sampler;
use crate::store::Slot;
use crate::{Config, Error, Hyperedge, Hypergraph, Sparsifier, Vertex, par};

/// A shard that only stores its hyperedges. Its own sparsifier stays empty.
///
/// # Errors
/// Those of [`Sparsifier::new`].
pub fn unsampled(config: Config) -> Result<Sparsifier, Error> {
    let mut shard = Sparsifier::new(config)?;
    shard.sampler = Sampler::Idle(None);
    Ok(shard)
}

/// What each vertex of a shard carries.
pub fn loads(shard: &Sparsifier) -> Vec<Load> {
    reading(shard, pooled::loads)
}

/// Runs a pass over `shard` on its pool.
fn reading<R: Send>(shard: &Sparsifier, pass: impl FnOnce(Context<'_>) -> R + Send) -> R {
    let _scope = shard.scope();
    let context = Context {
        store: &shard.store,
        coins: shard.coins,
        vertices: &shard.vertices,
    };
    par::enter(|| pass(context))
}

/// A shard, once the vertices are ranked.
pub struct Member<'a> {
    shard: &'a Sparsifier,
    order: Vec<Vertex>,
    /// The slots that the leader has, ascending.
    sent: Vec<Slot>,
}

impl<'a> Member<'a> {
    /// `order` has the shard's number for the vertex of each rank, if it has one.
    pub fn new(shard: &'a Sparsifier, order: impl IntoIterator<Item = Option<Vertex>>) -> Self {
        let order: Vec<Option<Vertex>> = order.into_iter().collect();
        // A vertex that the shard lacks gets a number that no hyperedge has, so that all later ranks stay in place.
        let named = order.iter().flatten().max().map_or(0, |&last| last + 1);
        let mut unused = named.max(shard.vertices.bound as Vertex)..;
        let order = order.iter().flat_map(|own| own.or_else(|| unused.next()));
        Self {
            shard,
            order: order.collect(),
            sent: Vec::new(),
        }
    }

    /// Its share of all steps and degrees.
    pub fn steps(&self) -> impl Iterator<Item = Page> + use<> {
        reading(self.shard, |context| pooled::steps(context, &self.order))
    }

    /// Its share of the pairs that the leader [asks for](Leader::one_way_ranks).
    pub fn pairs(&self, one_way: &[u32]) -> impl Iterator<Item = Page> + use<> {
        reading(self.shard, |context| {
            pooled::pairs(context, &self.order, one_way)
        })
    }

    /// Its hyperedges that the `plan` keeps, but for those that an earlier plan did.
    pub fn sample(&mut self, plan: &Plan) -> impl Iterator<Item = Hyperedge<'a>> + use<'a> {
        let all = reading(self.shard, |context| {
            pooled::sample(context.store, &self.order, plan)
        });
        let is_new = |slot: &&Slot| self.sent.binary_search(slot).is_err();
        let (new, store): (Vec<Slot>, _) = (
            all.iter().filter(is_new).copied().collect(),
            &self.shard.store,
        );
        self.sent = all;
        new.into_iter().map(|slot| store.edge(slot))
    }
}

/// The sum of the shards' loads.
#[derive(Default)]
pub struct Census(Loads);

impl Census {
    /// Their vertices must have been given numbers that all shards share.
    pub fn add(&mut self, loads: impl IntoIterator<Item = Load>) {
        self.0.add(loads);
    }

    /// Returns the leader, and the vertices that get a rank, in that order.
    ///
    /// # Errors
    /// Those of [`Sparsifier::new`].
    pub fn rank(self, config: Config) -> Result<(Leader, Vec<Vertex>), Error> {
        let (result, loads) = (unsampled(config)?, self.0.into_sums());
        let (method, order) = reading(&result, |_| Conductance::pooling(&result.config, &loads));
        Ok((Leader { method, result }, order))
    }
}

/// Holds the totals of all shards, and the sample.
pub struct Leader {
    method: Conductance,
    /// It stores only what the shards have sampled.
    result: Sparsifier,
}

impl Leader {
    /// Takes a page of [`Member::steps`].
    pub fn add_steps(&mut self, page: &Page) {
        self.run(|method, _, _| method.add_steps(page));
    }

    /// The ranks whose pairs are needed, once it has all steps.
    pub fn one_way_ranks(&mut self) -> Vec<u32> {
        self.run(|method, _, _| method.one_way_ranks())
    }

    /// Takes a page of [`Member::pairs`].
    pub fn add_pairs(&mut self, page: &Page) {
        self.run(|method, _, _| method.add_pairs(page));
    }

    /// The first plan, once it has all steps and pairs.
    pub fn plan(&mut self) -> Plan {
        self.run(|method, context, kept| method.set_thresholds(context, kept));
        self.method.plan(self.result.coins)
    }

    /// Takes hyperedges of [`Member::sample`]. Each ranked vertex must have its rank for its number.
    ///
    /// # Errors
    /// Those of [`Sparsifier::insert_batch`].
    pub fn add_sample(&mut self, edges: &Hypergraph) -> Result<(), Error> {
        let first = self.result.store.slots();
        self.result.insert_batch(edges)?;
        self.run(|method, context, kept| method.admit(context, first..context.store.slots(), kept));
        Ok(())
    }

    /// Balances the sample, once it has that of all shards. Returns another plan if some vertex has drawn too little.
    pub fn needs_more(&mut self) -> Option<Plan> {
        let needs_more = self.run(|method, context, kept| method.needs_more(context, kept));
        needs_more.then(|| self.method.plan(self.result.coins))
    }

    /// The result, which is only for reading. Its hypergraph has only the hyperedges of its sparsifier.
    pub fn finish(mut self) -> Sparsifier {
        self.result.sampler = Sampler::Idle(Some(self.method.rho()));
        self.result
    }

    fn run<R: Send>(
        &mut self,
        stage: impl FnOnce(&mut Conductance, Context<'_>, &mut Kept) -> R + Send,
    ) -> R {
        let mut kept = std::mem::take(&mut self.result.kept);
        let outcome = reading(&self.result, |context| {
            stage(&mut self.method, context, &mut kept)
        });
        self.result.kept = kept;
        outcome
    }
}
