//! Sampling by conductance, fully dynamic. This method is not the paper's. docs/conductance.md explains it.
//!
//! A hyperedge is kept with a chance in proportion to its weight and to the resistance between its
//! vertices. Each layer owns its state, and reads only the layers before it:
//!
//! | Layer | Holds |
//! |---|---|
//! | [`totals`] | the steps and degrees of each busy vertex, and the weights of one-way pairs |
//! | [`bounds`] | a forest of anchors, and the conductance κ of each link |
//! | [`thresholds`] | the cost of each link, and from those each hyperedge's chance |
//! | [`sample`] | whether each hyperedge is certain, sampled or dropped |
//! | [`balance`] | each vertex's two cuts in the sparsifier |
//!
//! This file leads an update through them in that order, in O(r) work for each hyperedge, or O(r^2) on one-way
//! input, plus the repairs that it sets off. Chances fall only after a [`refresh`], on an amortised schedule.
//! [`pooled`] goes through the same layers for a hypergraph that is spread over several stores.

mod balance;
mod bounds;
mod constants;
mod floats;
#[cfg(feature = "unstable")]
pub(crate) mod invariant;
pub(crate) mod pooled;
pub(crate) mod rates;
mod refresh;
mod sample;
mod slack;
mod thresholds;
mod totals;

use std::borrow::Cow;
use std::ops::Range;

use crate::context::Context;
use crate::kept::Kept;
use crate::store::{Delta, Slot, Store};
use crate::{Config, Hyperedge, Stats, par};
use balance::{Balance, Basis};
use bounds::Forest;
use constants::SIFTED_BATCH;
use rates::Rates;
use refresh::{Backlog, Schedule, one_way};
use sample::{Chances, Sample, Status};
use thresholds::Thresholds;
use totals::{Effects, Rank, Rise, Totals};

#[derive(Clone)]
pub(crate) struct Conductance {
    rates: Rates,
    /// The rates for the present number of vertices, until a rebuild takes them over.
    next_rates: Option<Rates>,
    totals: Totals,
    forest: Forest,
    thresholds: Thresholds,
    sample: Sample,
    /// `None` if the sample is left unbiased.
    balance: Option<Balance>,
    schedule: Schedule,
    backlog: Backlog,
}

impl Conductance {
    pub(crate) fn new(config: &Config, vertices: usize) -> Self {
        Self {
            rates: Rates::new(config, vertices),
            next_rates: None,
            totals: Totals::default(),
            forest: Forest::default(),
            thresholds: Thresholds::default(),
            sample: Sample::default(),
            balance: config.balance.then(Balance::default),
            schedule: Schedule::new(),
            backlog: Backlog::default(),
        }
    }

    /// Takes effect with the next update if the rates rise, and with the next rebuild if they fall.
    pub(crate) fn set_vertices(&mut self, config: &Config, vertices: usize) {
        self.next_rates = Some(Rates::new(config, vertices));
    }

    pub(crate) fn update(&mut self, context: Context<'_>, deltas: &[Delta], kept: &mut Kept) {
        let net = |range: Range<usize>| {
            let change =
                |delta: &Delta| isize::from(delta.after > 0.0) - isize::from(delta.before > 0.0);
            deltas[range].iter().map(change).sum()
        };
        let net = par::reduce(deltas.len(), 4 * par::GRAIN, net, |a: isize, b| a + b);
        self.schedule
            .note_updates(deltas.len(), net, context.store.slots());
        self.sample.begin(deltas.len(), context.store.slots());
        self.backlog.begin(deltas.len());
        let is_outdated = self
            .next_rates
            .is_some_and(|next| next.rho > self.rates.rho);
        let is_fresh = is_outdated || self.schedule.has_doubled(net);
        if is_fresh {
            par::enter_for(self.schedule.live(), || self.rebuild(context, deltas, kept));
        } else {
            self.follow(context, deltas, kept);
            let overdue = self.backlog.take(kept);
            self.decide(context, &overdue, Chances::MayFall, kept);
        }
        while self.rebalance(context, is_fresh, kept) {}
    }

    /// Takes an update through the layers, and refreshes if that is due.
    fn follow(&mut self, context: Context<'_>, deltas: &[Delta], kept: &mut Kept) {
        let effects = self.totals.update(context, deltas);
        let (rises, has_new_anchors) = self.repair(&effects);
        // The rises are charged to the headrooms of the old hyperedges first. The new ones are decided below at the
        // raised costs, so they must not be charged too.
        let upset = self.sample.upset_by(context.store, &self.totals, &rises);
        self.decide_updates(context, deltas, kept);
        if let Some(balance) = &mut self.balance {
            balance.suspect(effects.touched);
        }

        let is_due = self.schedule.is_due(self.sample.certain());
        // Judging the ranks goes through all vertices, which choosing anchors or a refresh does anyway.
        let needs_ranks = (has_new_anchors || is_due)
            && (self.schedule)
                .pays_for_new_ranks(|live| refresh::has_one_way_leaders(&self.totals, live));
        if !is_due && !needs_ranks {
            return self.decide(context, &upset, Chances::OnlyRise, kept);
        }
        par::enter_for(self.schedule.live(), || {
            let is_misranked = || refresh::is_misranked(&self.totals);
            match needs_ranks || self.schedule.rebuilds(is_misranked) {
                true => self.rebuild(context, &[], kept),
                false => self.refresh(context, upset, kept),
            }
            // A size that waits for the backlog says nothing of the ranks.
            if self.backlog.is_empty() && self.schedule.has_degraded() {
                self.rebuild(context, &[], kept);
            }
        });
    }

    /// Raises the costs that an update has left too low. Returns the vertices whose chances may have grown, and
    /// whether all anchors were chosen anew.
    fn repair(&mut self, effects: &Effects) -> (Vec<Rise>, bool) {
        let affected = self.forest.update(&self.totals, effects);
        let raises = self.thresholds.repair(
            &self.totals,
            (&self.rates, self.schedule.slack()),
            &mut self.forest,
            &affected,
            || self.schedule.pays_for_all_costs(),
        );
        if raises.rises.is_empty() {
            return (effects.rises.clone(), false);
        }
        self.schedule.note_raises(raises.growth, raises.doubled);
        let mut rises = raises.rises;
        let renews = !self.schedule.is_due(self.sample.certain())
            && self.schedule.pays_for_new_anchors(raises.growth);
        if renews {
            par::append(
                &mut rises,
                par::enter_for(self.schedule.live(), || self.renew_anchors()),
            );
            rises = totals::merged(rises, |first, second| first * second);
        }
        par::append(&mut rises, effects.rises.clone());
        (totals::merged(rises, f64::max), renews)
    }

    /// Decides the hyperedges of an update, and tells the schedule what they add to the expected size.
    #[inline]
    fn decide_updates(&mut self, context: Context<'_>, deltas: &[Delta], kept: &mut Kept) {
        let growth = |delta: &Delta, threshold: f64| {
            self.schedule.growth_of(delta, threshold, self.rates.base)
        };
        let floor = match deltas.len() >= SIFTED_BATCH {
            true => self.thresholds.floor(&self.totals, context.vertices.bound),
            false => 0.0,
        };
        // Which light updates the sieve leaves depends on the coins. So all of them count at the floor.
        let sifted = (floor > 0.0)
            .then(|| (self.sample).sift(context, (deltas, floor), |delta| growth(delta, floor)));
        let (rest, light_growth) = sifted
            .as_ref()
            .map_or((deltas, 0), |(rest, sum)| (rest, *sum));
        let threshold = |delta: &Delta, edge: Hyperedge<'_>| {
            let threshold = self.thresholds.of(&self.totals, &self.rates, edge);
            match sample::is_light(delta, floor) {
                true => (threshold, 0),
                false => (threshold, growth(delta, threshold)),
            }
        };
        let items = (rest, |delta: &Delta| delta.slot);
        let decisions = (self.sample).decide(context, items, threshold, Chances::MayFall, kept);
        self.schedule.note_growth(light_growth + decisions.sum);
        if let Some(balance) = &mut self.balance {
            balance.follow(context.store, &self.totals, &decisions.moves);
        }
    }

    /// Decides these distinct hyperedges again.
    fn decide(&mut self, context: Context<'_>, slots: &[Slot], chances: Chances, kept: &mut Kept) {
        if slots.is_empty() {
            return;
        }
        let threshold = |_: &Slot, edge: Hyperedge<'_>| {
            (self.thresholds.of(&self.totals, &self.rates, edge), 0)
        };
        let decisions =
            self.sample
                .decide(context, (slots, |&slot| slot), threshold, chances, kept);
        if let Some(balance) = &mut self.balance {
            balance.follow(context.store, &self.totals, &decisions.moves);
        }
    }

    /// Brings every vertex within the tolerance, or has those that cannot be mended draw more samples. Returns whether
    /// any did, and it must be called again.
    #[inline]
    fn rebalance(&mut self, context: Context<'_>, is_fresh: bool, kept: &mut Kept) -> bool {
        let Some(balance) = &mut self.balance else {
            return false;
        };
        let basis = Basis {
            store: context.store,
            totals: &self.totals,
            rates: &self.rates,
        };
        let unlucky = balance.mend(basis, is_fresh, &mut self.sample, kept);
        if unlucky.is_empty() {
            return false;
        }
        let rises =
            (self.thresholds).boost(&self.totals, &self.rates, self.forest.shape(), &unlucky);
        if rises.is_empty() {
            // These vertices keep all their hyperedges already, so what is left of their gaps is rounding.
            balance.acquit();
            return false;
        }
        let upset = self.sample.upset_by(context.store, &self.totals, &rises);
        self.decide(context, &upset, Chances::OnlyRise, kept);
        true
    }

    /// Tracks what has become busy, chooses anchors, and decides the kept and the `upset` hyperedges again.
    fn refresh(&mut self, context: Context<'_>, mut upset: Vec<Slot>, kept: &mut Kept) {
        let (store, slots) = (context.store, kept.slots());
        let certain = par::select(slots.len(), |at| {
            (
                slots[at],
                self.sample.statuses().get(slots[at]) == Status::Certain,
            )
        });
        let newly_tracked = refresh::track_more(context, &self.rates, &mut self.totals, &certain);
        if let Some(balance) = &mut self.balance {
            balance.track(store, &self.totals, &newly_tracked);
        }
        if self.totals.ranks().len() == 0 {
            return self.restart_schedule(store, false);
        }
        let rises = self.renew_anchors();
        let ranks = self.wanting_pairs(store);
        if !ranks.is_empty() {
            let theirs =
                one_way::hyperedges((store, &self.totals), &mut self.sample, certain, &ranks);
            self.totals.track_pairs(context, &ranks, &theirs);
        }
        self.totals.refresh(self.rates.full);
        par::append(
            &mut upset,
            self.sample.upset_by(store, &self.totals, &rises),
        );
        let chances = match self.balance {
            Some(_) => self.chances_for(context, &slots),
            None => Chances::MayFall,
        };
        if chances == Chances::MayFall {
            par::append(&mut upset, slots);
        }
        self.decide(context, &par::distinct(upset), chances, kept);
        self.restart_schedule(store, false);
    }

    /// Starts all layers afresh. `deltas` are updates that no layer has followed.
    fn rebuild(&mut self, context: Context<'_>, deltas: &[Delta], kept: &mut Kept) {
        let (store, balances) = (context.store, self.balance.take().is_some());
        self.rates = self.next_rates.take().unwrap_or(self.rates);
        (self.totals, self.forest, self.thresholds) = Default::default();
        self.sample.forget_ranks();
        self.backlog.clear();
        let deleted = par::select(deltas.len(), |at| {
            (deltas[at].slot, deltas[at].after == 0.0)
        });
        self.decide(context, &deleted, Chances::MayFall, kept);

        let is_new = |at: usize| usize::from(deltas[at].before == 0.0);
        let live = match deltas.len() == self.schedule.live()
            && par::sum(deltas.len(), is_new) == deltas.len()
        {
            true => Cow::Borrowed(deltas),
            false => Cow::Owned(store.as_insertions()),
        };
        refresh::track_all(context, &self.rates, &mut self.totals, &live);
        let slots = par::tabulate(live.len(), |at| live[at].slot);
        drop(live);
        self.renew_anchors();
        let ranks = self.wanting_pairs(store);
        if !ranks.is_empty() {
            self.totals
                .track_pairs(context, &ranks, &store.as_insertions());
        }
        self.totals.refresh(self.rates.full);
        let chances = match deltas {
            [] if balances => self.chances_for(context, &kept.slots()),
            _ => Chances::MayFall,
        };
        self.decide(context, &slots, chances, kept);
        if balances {
            self.balance = Some(Balance::of(store, &self.totals, kept));
        }
        self.restart_schedule(store, true);
    }

    /// The vertices that should get totals for their pairs. Costs must be fresh, and a refresh of the totals must follow, as
    /// new pairs have no lower bounds yet. Once any vertex has pairs, most of their work is done anyway, so nothing is probed.
    fn wanting_pairs(&self, store: &Store) -> Vec<Rank> {
        let ranks = one_way::vertices(&self.totals, &self.rates);
        let pays = || {
            self.totals.has_pairs()
                || one_way::could_gain(store, &self.totals, &self.rates, &self.thresholds)
        };
        match !ranks.is_empty() && pays() {
            true => ranks,
            false => Vec::new(),
        }
    }

    /// Returns the vertices whose chances may have grown.
    fn renew_anchors(&mut self) -> Vec<Rise> {
        let pricing = (&self.rates, self.schedule.slack());
        self.forest = self.forest.renewed(&self.totals, pricing);
        self.thresholds.renew(&self.totals, pricing, &self.forest)
    }

    /// Whether the thresholds would drop enough of the `kept` hyperedges to be worth the changes. That depends on
    /// the coins, so it is not for an unbiased sample.
    fn chances_for(&mut self, context: Context<'_>, kept: &[Slot]) -> Chances {
        let threshold = |edge: Hyperedge<'_>| self.thresholds.of(&self.totals, &self.rates, edge);
        let saving = refresh::saving(context, kept, threshold);
        match saving > self.schedule.slack().worth_dropping {
            true => self.backlog.admit(kept, saving, self.schedule.is_growing()),
            false => Chances::OnlyRise,
        }
    }

    fn restart_schedule(&mut self, store: &Store, rebuilt: bool) {
        let threshold = |edge: Hyperedge<'_>| self.thresholds.of(&self.totals, &self.rates, edge);
        let survey = refresh::survey(store, &self.totals, &self.sample, threshold);
        self.schedule.restart(survey, rebuilt);
    }

    pub(crate) fn describe(&self, stats: &mut Stats) {
        stats.rho = Some(self.rates.rho);
        stats.bytes += self.totals.bytes()
            + self.forest.bytes()
            + self.thresholds.bytes()
            + self.sample.bytes()
            + self.backlog.bytes()
            + self.balance.as_ref().map_or(0, Balance::bytes);
    }
}
