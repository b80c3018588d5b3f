//! Deciding hyperedges by their coins and the thresholds of their pairs.
//!
//! With τ the least threshold among its pairs, a hyperedge of weight w is kept if coin < w / τ, at the
//! weight max(w, τ). Its coin never changes, so a small change of τ changes few hyperedges.

use super::Conductance;
use super::grade::Grade;
use super::numbered::Numbered;
use super::schedule::units;
use super::state::{State, Tier};
use crate::Hyperedge;
use crate::coins::Coins;
use crate::kept::Kept;
use crate::method::Context;
use crate::par::{self, GRAIN};
use crate::store::{Delta, Slot};

/// The weight over the coin, which is uniform in (0, 1].
#[inline(always)]
pub(super) fn key(coins: Coins, edge: Hyperedge<'_>) -> Grade {
    let coin = ((coins.bits(edge.tail, edge.head) >> 11) + 1) as i64 as f64 / (1u64 << 53) as f64;
    Grade::floor(edge.weight / coin)
}

/// What one task decided.
#[derive(Default)]
pub(super) struct Verdicts {
    weights: Vec<(Slot, f64)>,
    /// How many joined the near and the far tier; and who, if its watch needs to know.
    joined: [(usize, Vec<Slot>); 2],
    growth: i64,
    lost: usize,
}

impl Conductance {
    /// The least threshold among the hyperedge's pairs, or `None` if one is not tracked.
    #[inline(always)]
    pub(super) fn threshold(&self, edge: Hyperedge<'_>) -> Option<Grade> {
        par::cost::steps(edge.tail.len() * edge.head.len());
        self.table.least(edge, &self.thresholds, Grade::ZERO)
    }

    /// The tier, and the weight in the sparsifier. `key` is asked only if the coin matters.
    #[inline(always)]
    pub(super) fn judge(
        weight: f64,
        threshold: Option<Grade>,
        key: impl FnOnce() -> Grade,
    ) -> (Tier, f64) {
        let Some(threshold) = threshold else {
            return (Tier::Loose, weight);
        };
        if weight >= threshold.value() {
            return (Tier::Sure, weight);
        }
        match key() {
            key if key >= threshold => (Tier::Near, threshold.value()),
            key if key >= threshold.half() => (Tier::Near, 0.0),
            _ => (Tier::Far, 0.0),
        }
    }

    /// Tosses the coin of a hyperedge, and notes its key.
    #[inline(always)]
    fn toss(&self, context: Context<'_>, slot: Slot, edge: Hyperedge<'_>) -> Grade {
        let key = key(context.coins, edge);
        self.states.set_key(slot, key);
        key
    }

    /// Decides a hyperedge that an update changed.
    #[inline(always)]
    fn place(
        &self,
        context: Context<'_>,
        delta: &Delta,
        threshold: Option<Grade>,
        kept: &Kept,
        verdicts: &mut Verdicts,
    ) {
        let (epoch, old) = (self.schedule.epoch, self.states.get(delta.slot));
        let (mut new, mut weight) = (State::ABSENT, 0.0);
        if delta.after > 0.0 {
            let tier;
            (tier, weight) = Self::judge(delta.after, threshold, || {
                self.toss(context, delta.slot, context.store.edge(delta.slot))
            });
            // What it adds to the expected size, and how far it outweighs the κ that it rests on.
            let growth = match threshold.map_or(0.0, Grade::value) {
                0.0 => {
                    f64::from(delta.before == 0.0)
                        + (delta.after - delta.before) / self.typical / self.rho
                }
                threshold => {
                    let threshold = threshold.max(self.lightest);
                    let chances = delta.after.min(threshold) - delta.before.min(threshold);
                    (chances + (delta.after - delta.before) / self.rho) / threshold
                }
            };
            new = State::new(tier, epoch, (old.growth(epoch) + growth).clamp(0.0, 255.0));
            self.note_joined(delta.slot, tier, verdicts);
        } else {
            verdicts.lost += usize::from(
                matches!(old.tier(), Tier::Loose | Tier::Sure) && old.growth(epoch) == 0.0,
            );
        }
        verdicts.growth += units(new.growth(epoch)) - units(old.growth(epoch));
        self.states.set(delta.slot, new);
        if weight != kept.weight(delta.slot) {
            verdicts.weights.push((delta.slot, weight));
        }
    }

    #[inline]
    fn note_joined(&self, slot: Slot, tier: Tier, verdicts: &mut Verdicts) {
        if let Tier::Near | Tier::Far = tier {
            let watch = usize::from(tier == Tier::Far);
            verdicts.joined[watch].0 += 1;
            if self.watches[watch].has_lists() {
                verdicts.joined[watch].1.push(slot);
            }
        }
    }

    /// Decides the hyperedge of a single update, reusing one set of buffers.
    #[inline]
    pub(super) fn place_one(&mut self, context: Context<'_>, delta: &Delta, kept: &mut Kept) {
        let mut verdicts = std::mem::take(&mut self.verdicts);
        let threshold = (delta.after > 0.0).then(|| self.threshold(context.store.edge(delta.slot)));
        self.place(context, delta, threshold.flatten(), kept, &mut verdicts);
        if let Some((slot, weight)) = verdicts.weights.pop() {
            kept.set(slot, weight);
        }
        for (watch, (count, slots)) in self.watches.iter_mut().zip(&mut verdicts.joined) {
            watch.admit(std::mem::take(count), slots);
            slots.clear();
        }
        self.schedule.note(
            1,
            std::mem::take(&mut verdicts.growth),
            std::mem::take(&mut verdicts.lost),
        );
        self.verdicts = verdicts;
    }

    /// Decides a piece of a batch. The result must go to [`commit`](Self::commit).
    pub(super) fn place_all(
        &self,
        context: Context<'_>,
        deltas: &[Delta],
        pairs: &Numbered,
        kept: &Kept,
    ) -> Verdicts {
        let mut verdicts = Verdicts::default();
        deltas
            .iter()
            .for_each(|delta| self.states.prefetch(delta.slot));
        par::cost::steps(deltas.len());
        for (delta, threshold) in deltas.iter().zip(pairs.least(deltas, &self.thresholds)) {
            self.place(context, delta, threshold, kept, &mut verdicts);
        }
        verdicts
    }

    /// Decides these distinct hyperedges again, after thresholds changed.
    pub(super) fn review(&mut self, context: Context<'_>, slots: &[Slot], kept: &mut Kept) {
        let verdicts = par::map_chunks(slots.len(), par::fine(slots.len(), GRAIN / 2), |range| {
            let mut verdicts = Verdicts::default();
            self.table.visit(
                context.store,
                &slots[range],
                |&slot| slot,
                |&slot, edge| {
                    let old = self.states.get(slot);
                    // A sure hyperedge has all its pairs tracked, and one low threshold keeps it sure.
                    let enough = if old.tier() == Tier::Sure {
                        Grade::floor(edge.weight)
                    } else {
                        Grade::ZERO
                    };
                    par::cost::steps(edge.tail.len() * edge.head.len());
                    let threshold = self.table.least(edge, &self.thresholds, enough);
                    let (tier, weight) = Self::judge(edge.weight, threshold, || match old.tier() {
                        Tier::Near | Tier::Far => self.states.key(slot),
                        _ => self.toss(context, slot, edge),
                    });
                    if tier != old.tier() {
                        self.states.set(slot, old.with_tier(tier));
                        self.note_joined(slot, tier, &mut verdicts);
                    }
                    if weight != kept.weight(slot) {
                        verdicts.weights.push((slot, weight));
                    }
                },
            );
            verdicts
        });
        self.commit(0, &verdicts, kept);
    }

    pub(super) fn commit(&mut self, updates: usize, verdicts: &[Verdicts], kept: &mut Kept) {
        par::cost::steps(verdicts.len());
        kept.set_all(&par::concat(
            &verdicts
                .iter()
                .map(|part| &part.weights)
                .collect::<Vec<_>>(),
        ));
        for (index, watch) in self.watches.iter_mut().enumerate() {
            let slots = par::concat(
                &verdicts
                    .iter()
                    .map(|part| &part.joined[index].1)
                    .collect::<Vec<_>>(),
            );
            watch.admit(
                verdicts.iter().map(|part| part.joined[index].0).sum(),
                &slots,
            );
        }
        let (growth, lost) = verdicts
            .iter()
            .fold((0, 0), |sum, part| (sum.0 + part.growth, sum.1 + part.lost));
        self.schedule.note(updates, growth, lost);
    }
}
