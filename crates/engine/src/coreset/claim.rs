//! Claim A.1.3: pairs claim their heaviest free hyperedges, all at once.
//!
//! Each hyperedge has one atomic [`Word`], and a pair claims it with `fetch_min`. An earlier pair
//! thereby displaces a later one, which claims again in the next round. Every pair ranks hyperedges
//! by weight and every hyperedge ranks pairs by their order, so there is one stable outcome: that of
//! the sequential loop in Algorithm 1, whatever the schedule.
//!
//! That order is pseudo-random. Greedy choices in a random order have dependencies of polylogarithmic depth
//! (Blelloch, Fineman and Shun, 2012), where a chain of hyperedges in a fixed order would take a round for each.
//!
//! A cursor passes an entry once, so a level's claims take O(m r^2) work over the life of a bucket.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::index::Index;
use super::level::{Level, NO_HORIZON};
use super::member::Member;
use super::taken::{Taken, TakenSets};
use super::word::{Capture, Word};
use crate::{memory, par};

/// One level's view of a bucket.
pub(super) struct Claiming<'a> {
    pub(super) index: &'a Index,
    pub(super) level: &'a Level,
    /// Counted from 0, where the paper counts from 1.
    pub(super) number: usize,
    pub(super) members: &'a [Member],
    pub(super) words: &'a [AtomicU64],
}

/// What claiming is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Build,
    /// Replacements are tentative until the last round, so that they displace only each other.
    Replace,
}

/// What some claims did.
#[derive(Default)]
pub(super) struct Claims {
    /// How many hyperedges joined the coreset in a build, and which did as replacements.
    pub(super) joined: usize,
    pub(super) captures: Vec<Capture>,
    /// How many owners reached the horizon.
    pub(super) starved: usize,
    rounds: u64,
    /// The seats that must claim again, with room for their wants.
    displaced: Vec<(u32, u32)>,
    /// Scratch space for [`Claiming::claim`].
    offers: Vec<u32>,
}

impl Claims {
    fn merged(mut self, later: Self, grain: usize) -> Self {
        self.joined += later.joined;
        self.starved += later.starved;
        par::append_at(&mut self.captures, later.captures, grain);
        par::append_at(&mut self.displaced, later.displaced, grain);
        self
    }
}

impl Claiming<'_> {
    /// Gives each of these distinct seats the hyperedges that it wants, as far as its list has them.
    ///
    /// With `sets`, these must be all seats of a new level, in their order.
    pub(super) fn run(
        &self,
        seats: Vec<u32>,
        purpose: Purpose,
        mut sets: Option<&mut TakenSets>,
        all: &mut Claims,
    ) {
        let earlier = all.captures.len();
        let mut wants = par::tabulate(seats.len(), |at| (seats[at], 0));
        while !wants.is_empty() {
            // Each round of each level adds to the depth. So if threads would be idle, tasks get much shorter than usual.
            let is_fine = par::has_idle_threads(wants.len());
            let [piece, alone] = match is_fine {
                true => [par::FINEST; 2],
                false => [par::GRAIN, 32 * par::GRAIN],
            };
            self.level.take_wants(&mut wants, piece);
            // At level i, a list has one eligible entry in 2^i, and most of those are taken.
            let steps = (8 * wants[wants.len() / 2].1 as usize) << self.number.min(6);
            let grain = match is_fine {
                true => 1,
                false => par::fine(wants.len(), (8 * par::GRAIN).div_ceil(steps.max(32))),
            };
            let setting = (purpose, alone);
            let merged = |first: Claims, later| first.merged(later, piece);
            // Pairs that claim in about their order seldom displace each other.
            let round = match sets.take() {
                Some(sets) => {
                    let task = |claims: &mut Claims, range: Range<usize>, taken: &mut Taken| {
                        self.claim_each((&wants, range), setting, Some(taken), claims);
                    };
                    let parts = sets.serve(wants.len(), grain, task);
                    parts.into_iter().fold(Claims::default(), merged)
                }
                None => {
                    let task = |range: Range<usize>| {
                        let mut claims = Claims::default();
                        self.claim_each((&wants, range), setting, None, &mut claims);
                        claims
                    };
                    par::reduce_in_turn(wants.len(), grain, task, merged)
                }
            };
            *all = merged(std::mem::take(all), round);
            wants = std::mem::take(&mut all.displaced);
            all.rounds += 1;
        }
        par::cost::rounds(all.rounds);
        let captures = &all.captures[earlier..];
        par::chunks(captures.len(), par::GRAIN, |range| {
            for &(rank, _) in &captures[range] {
                let word = &self.words[rank as usize];
                word.store(word.load(Relaxed) & !Word::TENTATIVE, Relaxed);
            }
        });
    }

    /// Lets the seats in this range of `wants` claim, one after the other.
    #[inline(always)]
    fn claim_each(
        &self,
        (wants, range): (&[(u32, u32)], Range<usize>),
        setting: (Purpose, usize),
        mut taken: Option<&mut Taken>,
        claims: &mut Claims,
    ) {
        let mut offers = std::mem::take(&mut claims.offers);
        for at in range {
            if let Some(&(later, _)) = wants.get(at + 3) {
                self.index.lists.prefetch(self.position(later));
            }
            self.claim(
                wants[at],
                setting,
                (&mut offers, taken.as_deref_mut()),
                claims,
            );
        }
        claims.offers = offers;
    }

    /// A seat's list and cursor.
    #[inline]
    fn position(&self, seat: u32) -> (usize, u32) {
        let owner = self.level.owners[seat as usize];
        let cursor = self.level.cursors[seat as usize].load(Relaxed);
        (self.index.list_of[owner as usize] as usize, cursor)
    }

    /// Claims up to `count` hyperedges for a seat. `offers` is scratch space.
    #[inline(always)]
    fn claim(
        &self,
        (seat, mut count): (u32, u32),
        (purpose, alone): (Purpose, usize),
        (offers, mut taken): (&mut Vec<u32>, Option<&mut Taken>),
        claims: &mut Claims,
    ) {
        let Self { level, number, .. } = *self;
        let tentative = if purpose == Purpose::Replace {
            Word::TENTATIVE
        } else {
            0
        };
        let mine = Word::owned(number, level.owners[seat as usize]).0 | tentative;
        let mut has_more = true;
        while has_more && count > 0 {
            // An atomic operation holds up all later loads. So the seat first finds as many hyperedges as it wants,
            // with their cache misses side by side, which saves a sixth of the time. It goes on only if another thread
            // has taken one meanwhile.
            match &mut taken {
                Some(taken) => {
                    self.find_offers((seat, count), alone, |rank| !taken.contains(rank), offers);
                    taken.note_tried(offers);
                }
                None => {
                    let wins = |rank: u32| self.words[rank as usize].load(Relaxed) > mine;
                    self.find_offers((seat, count), alone, wins, offers);
                }
            }
            has_more = offers.len() == count as usize;
            for &rank in offers.iter() {
                let before = Word(self.words[rank as usize].fetch_min(mine, Relaxed));
                if before.0 < mine {
                    continue;
                }
                if before.level() == Some(number) {
                    claims
                        .displaced
                        .extend(level.lose(before.0 as u32).map(|seat| (seat, 0)));
                } else if purpose == Purpose::Replace {
                    claims.captures.push((rank, before));
                } else {
                    claims.joined += 1;
                }
                count -= 1;
            }
        }
        if count > 0 && level.horizon != NO_HORIZON {
            level.wants[seat as usize].fetch_add(count, Relaxed);
            claims.starved += 1;
        }
    }

    /// Moves a seat's cursor past the next `count` `available` ranks, and lists them in `offers`.
    /// There are fewer only at the horizon, or at the end of the list.
    #[inline(always)]
    fn find_offers(
        &self,
        (seat, count): (u32, u32),
        alone: usize,
        available: impl Fn(u32) -> bool + Sync,
        offers: &mut Vec<u32>,
    ) {
        let Self {
            level,
            number,
            words,
            ..
        } = *self;
        let is_exact = self.index.lists.tells_wins_up_to(number);
        offers.clear();
        let note = |rank: u32| {
            if rank >= level.horizon {
                return ControlFlow::Break(());
            }
            if is_exact || usize::from(self.members[rank as usize].wins) >= number {
                offers.push(rank);
                memory::prefetch(words, rank as usize);
            }
            match offers.len() == count as usize {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let after = self
            .index
            .lists
            .walk(self.position(seat), (number, alone), available, note);
        level.cursors[seat as usize].store(after, Relaxed);
    }
}
