//! Algorithm 2, Spectral-Sparsify: all levels of one bucket. Also Initialize of Algorithms 3 and 4.
//!
//! The sparsifier is C_1 ∪ ... ∪ C_last ∪ S_last. Work is O(m r^2 log m), and depth O(log^2 m) times
//! the claiming rounds. All levels share one set of lists E(u, v).
//!
//! Invariant: at each level, for each hyperedge passed on to sampling and each of its pairs, that
//! pair owns λ live coreset hyperedges at least as heavy, and no hyperedge has two owners.

use std::cell::LazyCell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::claim::{Claiming, Claims, Purpose};
use super::index::{Fresh, Horizons, Index, Source};
use super::level::{Level, NO_HORIZON};
use super::member::Member;
use super::piece::Pins;
use super::refill::Passes;
use super::rule::Rule;
use super::scan::{self, Scan};
use super::taken::TakenSets;
use super::word::Word;
use crate::atomics::clone_with_atomics;
use crate::context::Context;
use crate::par::profile::{self, Step, step};
use crate::store::Slot;
use crate::{CoresetStrategy, memory, par};

/// How buckets are built.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) rule: Rule,
    pub(super) strategy: CoresetStrategy,
    /// Whether the last bucket with lists had all pairs about equally often.
    pub(super) seems_even: bool,
    /// How many buckets have been sparsified, and how many of those by a scan.
    pub(super) builds: usize,
    pub(super) scans: usize,
}

/// A set of hyperedges with its own sparsifier. Ranks index `members` and `words`.
#[derive(Default)]
pub(super) struct Bucket {
    /// Heaviest first, except in the buffer.
    pub(super) members: Vec<Member>,
    pub(super) words: Vec<AtomicU64>,
    pub(super) live: usize,
    /// |C_1| when it was built. It depends on no coin.
    pub(super) first_coreset: usize,
    /// Empty if every member is kept as it is.
    pub(super) levels: Vec<Level>,
    pub(super) index: Index,
    pub(super) state: State,
}

/// How a bucket finds the hyperedge that replaces a deleted one in a coreset.
///
/// A bucket that was built by claims is `Listed` from the start. One that was built by a scan goes from `Scanned`
/// through `Refilling` to `Listed`, so it pays for lists only if it gets enough deletions.
#[derive(Clone, Default)]
pub(super) enum State {
    /// It has no levels and keeps every member as it is, so nothing is ever replaced.
    #[default]
    Whole,
    /// It was built by a scan, when all vertices were below this bound, and has needed no replacement yet.
    Scanned { vertex_bound: usize },
    /// It replaces by passes over its members, until those have cost as much as lists would.
    Refilling(Passes),
    /// It replaces by claims along its lists E(u, v).
    Listed,
}

clone_with_atomics!(Bucket { members, live, first_coreset, levels, index, state; words });

impl Bucket {
    /// Sparsifies `members`, which come heaviest first. `words` is an empty buffer.
    ///
    /// `aside` is other work, which may read the members. It runs once: beside the claims of a large bucket, where it fills the
    /// time that a thread would wait between two levels, and otherwise on its own.
    pub(super) fn build(
        members: Vec<Member>,
        mut words: Vec<AtomicU64>,
        plan: &mut Plan,
        context: Context<'_>,
        aside: impl FnOnce(&[Member]) + Send,
    ) -> Self {
        let (m, rule) = (members.len(), plan.rule);
        let shrinks = m > rule.lambda(m, m) as usize && rule.goes_on(m, 0, m);
        let word = if shrinks {
            Word::FREE
        } else {
            Word::unowned(0)
        };
        par::extend(&mut words, m, |_| AtomicU64::new(word.0));
        let mut bucket = Self {
            words,
            members,
            live: m,
            first_coreset: m,
            ..Self::default()
        };
        plan.builds += usize::from(shrinks);
        let entries = LazyCell::new(|| par::sum(m, |rank| bucket.members[rank].pairs.into()));
        match (rule, plan.strategy) {
            _ if !shrinks => aside(&bucket.members),
            (Rule::Fixed(lambda), CoresetStrategy::Auto)
                if scan::pays(context.vertices.bound, *entries) =>
            {
                plan.scans += 1;
                bucket.scan(lambda, *entries, context);
                aside(&bucket.members);
            }
            _ => bucket.claim_levels(plan, context, aside),
        }
        if bucket.first_coreset == m {
            bucket.forget_levels();
        }
        bucket
    }

    fn scan(&mut self, lambda: u32, entries: usize, context: Context<'_>) {
        let pins = Pins {
            store: context.store,
            members: &self.members,
            vertex_bound: context.vertices.bound,
        };
        let scan = Scan::run((pins, &self.words), entries, lambda, context.coins);
        let level = |fills| {
            let fills = par::sorted(fills, |&(owner, _): &(u32, u32)| owner.into());
            Level::new(lambda, NO_HORIZON, fills.len(), |seat| fills[seat])
        };
        self.index = Index::without_lists(par::tabulate(scan.pairs.len(), |owner| {
            pins.key(scan.pairs[owner])
        }));
        self.state = State::Scanned {
            vertex_bound: pins.vertex_bound,
        };
        (self.first_coreset, self.levels) = (
            scan.first_coreset,
            scan.fills.into_iter().map(level).collect(),
        );
    }

    fn claim_levels(
        &mut self,
        plan: &mut Plan,
        context: Context<'_>,
        aside: impl FnOnce(&[Member]) + Send,
    ) {
        let (m, rule) = (self.members.len(), plan.rule);
        let lambda = rule.lambda(m, m);
        let mut levels = self.open((context, plan.strategy));
        let Fresh {
            index,
            horizons,
            in_short,
        } = Index::fresh(levels.source, lambda, plan.seems_even);
        plan.seems_even = index.lists.is_even(lambda as usize);
        *levels.index = index;
        let members = levels.source.members;
        (self.first_coreset, ()) = par::join_if(
            m > par::GRAIN && !profile::is_on(),
            || levels.build(rule, &horizons, &in_short),
            || aside(members),
        );
        self.state = State::Listed;
    }

    /// The levels, ready for claims.
    pub(super) fn open<'a>(
        &'a mut self,
        (context, strategy): (Context<'a>, CoresetStrategy),
    ) -> Levels<'a> {
        Levels {
            source: Source {
                context,
                strategy,
                members: &self.members,
                words: &self.words,
            },
            index: &mut self.index,
            levels: &mut self.levels,
        }
    }

    /// Frees what only replacements need.
    pub(super) fn forget_levels(&mut self) {
        (self.levels, self.index, self.state) = Default::default();
    }

    #[inline]
    pub(super) fn word(&self, rank: usize) -> Word {
        Word(self.words[rank].load(Relaxed))
    }

    /// A member's slot, and its weight in the sparsifier.
    #[inline]
    pub(super) fn kept(&self, rank: usize) -> (Slot, f64) {
        let member = &self.members[rank];
        (member.slot, member.weight_at(self.word(rank).level_byte()))
    }

    pub(super) fn bytes(&self) -> usize {
        let levels: usize = self.levels.iter().map(Level::bytes).sum();
        let passes = match &self.state {
            State::Refilling(passes) => passes.bytes(),
            State::Whole | State::Scanned { .. } | State::Listed => 0,
        };
        memory::bytes(&self.members)
            + memory::bytes(&self.words)
            + levels
            + self.index.bytes()
            + passes
    }
}

/// A bucket's levels and lists, which claims change, and its members, which other tasks may read meanwhile.
pub(super) struct Levels<'a> {
    source: Source<'a>,
    index: &'a mut Index,
    levels: &'a mut Vec<Level>,
}

impl Levels<'_> {
    /// Computes all levels from [`Fresh`] lists, and returns the size of the first coreset.
    fn build(&mut self, rule: Rule, horizons: &Horizons, in_short: &[AtomicBool]) -> usize {
        let (m, owners) = (self.source.members.len(), self.index.keys.len());
        let first = Level::new(rule.lambda(m, m), horizons[0], owners, |seat| {
            (seat as u32, 0)
        });
        let mut sets = TakenSets::new(m);
        let joined = self.fill(first, sets.as_mut());
        let first = self.claiming(0);
        let short = step(Step::Claim, || first.keep_short_lists(in_short));
        let mut sample = step(Step::Sample, || first.sample(m, |rank| rank as u32));
        while rule.goes_on(m, self.levels.len(), sample.len()) {
            let number = self.levels.len();
            let horizon = if self.index.was_widened {
                NO_HORIZON
            } else {
                horizons[number]
            };
            let next = self.levels[number - 1].next(rule.lambda(m, sample.len()), horizon);
            self.fill(next, sets.as_mut());
            let level = self.claiming(number);
            sample = step(Step::Sample, || level.sample(sample.len(), |at| sample[at]));
        }
        let last = Word::unowned(self.levels.len());
        par::chunks(sample.len(), par::GRAIN, |range| {
            for &rank in &sample[range] {
                self.source.words[rank as usize].store(last.0, Relaxed);
            }
        });
        joined + short
    }

    /// Adds a level and computes its coreset, whose size it returns.
    fn fill(&mut self, level: Level, sets: Option<&mut TakenSets>) -> usize {
        let number = self.levels.len();
        self.levels.push(level);
        let seats = self.claiming(number).want_all();
        step(Step::Claim, || {
            self.claim(number, seats, Purpose::Build, sets).joined
        })
    }

    /// Lets some seats of a level claim the hyperedges that they want.
    ///
    /// A seat may reach the horizon before it is full. The lists are then widened, and it goes on. That is safe because
    /// a claim beyond the horizon competes with none before it. The second widening leaves no horizon, which ends the
    /// loop.
    pub(super) fn claim(
        &mut self,
        number: usize,
        mut seats: Vec<u32>,
        purpose: Purpose,
        mut sets: Option<&mut TakenSets>,
    ) -> Claims {
        let mut claims = Claims::default();
        loop {
            self.claiming(number)
                .run(seats, purpose, sets.take(), &mut claims);
            if std::mem::take(&mut claims.starved) == 0 {
                return claims;
            }
            self.widen_lists();
            seats = self.levels[number].wanting();
        }
    }

    /// Builds the lists up to wider horizons, or for the first time in a bucket that was scanned.
    pub(super) fn widen_lists(&mut self) {
        self.index.widen(self.source, self.levels);
    }

    fn claiming(&self, number: usize) -> Claiming<'_> {
        Claiming {
            index: self.index,
            level: &self.levels[number],
            number,
            members: self.source.members,
            words: self.source.words,
        }
    }
}
