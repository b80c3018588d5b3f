//! The steps of one tracked vertex u, by their middles.
//!
//! A hyperedge with u in its tail gives its whole *credit* to one step, out(u, y), where y is the
//! best-ranked other vertex of its head. One with u in its head gives it to in(u, y), with y from its tail.
//! That takes O(r) for a hyperedge, and leads the steps of all vertices to the same few middles y.
//!
//! So most steps have a middle of low rank. Those are *near*, in an array, where the routes between two
//! vertices are a pass over two slices and a hub's steps can change in parallel. The *far* ones are hashed.

use hashbrown::HashTable;

use super::ranks::{Rank, hash};
use super::step::{Step, TwoWay};
use super::sums::Sums;
use super::terms::Amount;
use crate::{memory, par};

/// The array of near steps grows while it has at most about this many cells for each step in it. A refresh frees it if
/// it has four times as many.
const CELLS_PER_STEP: usize = 3;

/// A middle whose peak fell, from what and to what.
pub(super) type Fallen = (Rank, [f64; 2]);

#[derive(Clone, Default)]
pub(in crate::conductance) struct Steps {
    near: Vec<Step>,
    far: HashTable<Step>,
    /// What some steps have in other bands than their own.
    further: HashTable<(Rank, Sums)>,
    len: usize,
}

impl Steps {
    /// Adds to one step. If its peak fell, returns from what and to what.
    #[inline(always)]
    pub(super) fn add(&mut self, middle: Rank, amount: Amount) -> Option<[f64; 2]> {
        match self.near.get_mut(middle as usize) {
            Some(step) => add_to(step, middle, amount, (&mut self.further, &mut self.len)),
            None => self.add_far(middle, amount),
        }
    }

    /// Starts loading a step, if it is near.
    #[inline(always)]
    pub(super) fn prefetch(&self, middle: Rank) {
        memory::prefetch(&self.near, self.near.len().min(middle as usize));
    }

    fn add_far(&mut self, middle: Rank, amount: Amount) -> Option<[f64; 2]> {
        let rest = (&mut self.further, &mut self.len);
        if let Ok(mut entry) = (self.far).find_entry(hash(middle), |step| step.middle == middle) {
            let fall = add_to(entry.get_mut(), middle, amount, rest);
            if entry.get().is_vacant() {
                entry.remove();
            }
            return fall;
        }
        let mut step = Step::VACANT;
        add_to(&mut step, middle, amount, rest);
        if !step.is_vacant() {
            self.insert(step);
        }
        None
    }

    /// Files a new step. A hash table that is full first gives the array the chance to grow.
    fn insert(&mut self, step: Step) {
        if self.far.len() == self.far.capacity() {
            // How many middles have each number of bits.
            let mut by_bits = [0; 33];
            par::cost::steps(self.far.len());
            for step in self.far.iter().chain([&step]) {
                by_bits[(u32::BITS - step.middle.leading_zeros()) as usize] += 1;
            }
            let near = self.len.saturating_sub(self.far.len() + 1);
            self.widen(
                |bits| near + by_bits[..=bits].iter().sum::<usize>(),
                self.len,
            );
            // Otherwise the cell of a removed step could be taken again and again, each time in a full table.
            self.far.reserve(1, |step| hash(step.middle));
        }
        match self.near.get_mut(step.middle as usize) {
            Some(cell) => *cell = step,
            None => _ = (self.far).insert_unique(hash(step.middle), step, |step| hash(step.middle)),
        }
    }

    /// Grows the array as far as it will be full enough. `below(bits)` of the `all` middles are below 2^bits.
    fn widen(&mut self, below: impl Fn(usize) -> usize, all: usize) {
        let mut sizes = (2..=(CELLS_PER_STEP * all).ilog2().min(32) as usize).rev();
        let size = sizes.find(|&bits| CELLS_PER_STEP * below(bits) >= 1 << bits);
        let more = size.map_or(0, |bits| (1usize << bits).saturating_sub(self.near.len()));
        if more == 0 {
            return;
        }
        par::extend(&mut self.near, more, |_| Step::VACANT);
        par::cost::steps(self.far.len());
        self.far.retain(|step| {
            let cell = self.near.get_mut(step.middle as usize);
            cell.map(|cell| *cell = *step).is_none()
        });
        self.far
            .shrink_to(2 * self.far.len(), |step| hash(step.middle));
    }

    /// Adds very many amounts, which ascend by middle. The near steps take theirs in parallel.
    pub(super) fn add_many(&mut self, amounts: &[(Rank, Amount)]) -> Vec<Fallen> {
        let below = |end: usize| amounts.partition_point(|next| (next.0 as usize) < end);
        self.widen(|bits| below(1 << bits), amounts.len().max(1));
        let near = below(self.near.len() * usize::from(self.further.is_empty()));
        let index = |next: &(Rank, Amount)| next.0 as usize;
        let pieces = par::update_sorted(
            &mut self.near,
            &amounts[..near],
            index,
            |mut steps, part| {
                let (mut falls, mut misfits, mut counts) = (Vec::new(), Vec::new(), [0; 2]);
                for &(middle, amount) in part {
                    let step = &mut steps[middle as usize];
                    counts[0] += usize::from(!step.is_vacant());
                    match step.try_add(amount) {
                        true => falls.extend(
                            step.settle(middle, step.weights())
                                .map(|fall| (middle, fall)),
                        ),
                        false => misfits.push((middle, amount)),
                    }
                    counts[1] += usize::from(!step.is_vacant());
                }
                (falls, misfits, counts)
            },
        );
        let count = |when: usize| par::sum(pieces.len(), |piece| pieces[piece].2[when]);
        self.len = self.len + count(1) - count(0);
        let mut falls = par::concat_parts(&pieces, |piece| &piece.0);
        let misfits = par::concat_parts(&pieces, |piece| &piece.1);
        for &(middle, amount) in misfits.iter().chain(&amounts[near..]) {
            par::cost::steps(1);
            falls.extend(self.add(middle, amount).map(|fall| (middle, fall)));
        }
        falls
    }

    pub(in crate::conductance) fn len(&self) -> usize {
        self.len
    }

    /// The peak of s(u, middle).
    #[inline]
    pub(in crate::conductance) fn two_way(&self, middle: Rank) -> f64 {
        let far = || self.far.find(hash(middle), |step| step.middle == middle);
        let step = self.near.get(middle as usize).or_else(far);
        step.map_or(0.0, Step::peak)
    }

    /// The sum of `term` over the peaks of the middles that both vertices have. It must be 0 if either peak is,
    /// and must not depend on their order.
    #[inline]
    pub(in crate::conductance) fn sum_shared(
        &self,
        other: &Self,
        term: impl Fn(f64, f64) -> f64 + Sync,
    ) -> f64 {
        let (short, long) = match self.near.len() <= other.near.len() {
            true => (self, other),
            false => (other, self),
        };
        let (both, beyond) = long.near.split_at(short.near.len());
        let [near] = par::float_sums(both.len(), |at| {
            [term(short.near[at].peak(), both[at].peak())]
        });
        // The other middles are looked up from whichever of the two vertices has fewer.
        let (near_rest, far, rival) = match short.far.len() <= beyond.len() + long.far.len() {
            true => (&[][..], &short.far, long),
            false => (beyond, &long.far, short),
        };
        par::cost::steps(near_rest.len() + far.len());
        let rest = near_rest.iter().filter(|step| !step.is_vacant()).chain(far);
        near + rest
            .map(|step| term(step.peak(), rival.two_way(step.middle)))
            .sum::<f64>()
    }

    /// The two-way steps that weigh something.
    pub(in crate::conductance) fn two_ways(&self) -> Vec<TwoWay> {
        let mut list = Vec::with_capacity(self.len + 1);
        if self.near.len() <= 4 * par::GRAIN {
            par::cost::steps(self.near.len());
            push_two_ways(&mut list, self.len - self.far.len(), &self.near);
        } else {
            list = par::collect(self.near.len(), 4 * par::GRAIN, |range, list| {
                push_two_ways(list, range.len(), &self.near[range]);
            });
        }
        par::cost::steps(self.far.len());
        push_two_ways(&mut list, self.far.len(), &self.far);
        list
    }

    /// The greatest `value` of the weights of a step, out and in, or 0 if that is more.
    #[inline]
    pub(in crate::conductance) fn greatest(&self, value: impl Fn([f64; 2]) -> f64 + Sync) -> f64 {
        let among = |steps: &[Step]| {
            let steps = steps.iter().filter(|step| !step.is_vacant());
            let values = steps.map(|step| value(weights(step, step.middle, &self.further)));
            values.fold(0.0, f64::max)
        };
        par::cost::steps(self.far.len());
        let far = self
            .far
            .iter()
            .map(|step| among(std::slice::from_ref(step)));
        let near = |range: std::ops::Range<usize>| among(&self.near[range]);
        far.fold(
            par::reduce(self.near.len(), par::GRAIN, near, f64::max),
            f64::max,
        )
    }

    /// Each middle with a band and its units.
    pub(super) fn bands(&self) -> impl Iterator<Item = (Rank, (u8, [i64; 2]))> {
        let own = self
            .near
            .iter()
            .filter(|step| !step.is_vacant())
            .chain(&self.far);
        let further = (self.further.iter())
            .flat_map(|(middle, sums)| sums.bands().map(|band| (*middle, band)));
        own.map(|step| (step.middle, step.band())).chain(further)
    }

    /// Gives memory back if most steps have gone.
    pub(super) fn shrink(&mut self) {
        if 4 * CELLS_PER_STEP * (self.len - self.far.len()) < self.near.len() {
            par::cost::steps(self.near.len());
            let near = std::mem::take(&mut self.near).into_iter();
            for step in near.filter(|step| !step.is_vacant()) {
                (self.far).insert_unique(hash(step.middle), step, |step| hash(step.middle));
            }
        }
        if 4 * self.far.len() < self.far.capacity() {
            self.far.shrink_to_fit(|step| hash(step.middle));
        }
        if 4 * self.further.len() < self.further.capacity() {
            self.further.shrink_to_fit(|entry| hash(entry.0));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.near) + self.far.allocation_size() + self.further.allocation_size()
    }
}

/// Appends the two-way steps that weigh something, of which there are at `most` so many. The processor cannot predict
/// which those are, so this does not branch on it.
#[inline(always)]
fn push_two_ways<'a>(
    list: &mut Vec<TwoWay>,
    most: usize,
    steps: impl IntoIterator<Item = &'a Step>,
) {
    let mut len = list.len();
    list.resize(len + most + 1, TwoWay::default());
    for two_way in steps.into_iter().map(Step::two_way) {
        list[len] = two_way;
        len += usize::from(!two_way.is_zero());
    }
    list.truncate(len);
}

/// Adds to a step, and keeps the further bands and the count of its vertex's steps right.
#[inline(always)]
fn add_to(
    step: &mut Step,
    middle: Rank,
    amount: Amount,
    (further, len): (&mut HashTable<(Rank, Sums)>, &mut usize),
) -> Option<[f64; 2]> {
    let was_there = usize::from(!step.is_vacant());
    if !step.try_add(amount) {
        add_further(further, middle, amount);
    }
    let fall = step.settle(middle, weights(step, middle, further));
    *len = *len + usize::from(!step.is_vacant()) - was_there;
    fall
}

#[inline(always)]
fn weights(step: &Step, middle: Rank, further: &HashTable<(Rank, Sums)>) -> [f64; 2] {
    let own = step.weights();
    if further.is_empty() {
        return own;
    }
    let more = further.find(hash(middle), |entry| entry.0 == middle);
    let more = more.map_or([0.0; 2], |entry| entry.1.values());
    [own[0] + more[0], own[1] + more[1]]
}

#[cold]
fn add_further(further: &mut HashTable<(Rank, Sums)>, middle: Rank, amount: Amount) {
    let entry = further.entry(
        hash(middle),
        |entry| entry.0 == middle,
        |entry| hash(entry.0),
    );
    let mut entry = entry.or_insert_with(|| (middle, Sums::default()));
    entry.get_mut().1.add(amount.band, amount.units);
    if entry.get().1.is_empty() {
        entry.remove();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::store::Delta;

    #[test]
    fn near_and_far_steps_agree_with_a_plain_map_however_they_are_added() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let (mut singly, mut at_once) = (Steps::default(), Steps::default());
        // Each middle has a hyperedge of one of two weights, which lie in different bands, or none.
        let mut plain = BTreeMap::<Rank, f64>::new();
        for (round, present) in [0.9, 0.5, 0.9, 0.01, 0.0, 0.6].into_iter().enumerate() {
            let mut amounts = Vec::new();
            for middle in (0..6000).chain((1..500).map(|far| far << 16)) {
                let weight = if round > 1 && random.random_bool(0.2) {
                    2f64.powi(40)
                } else {
                    4.0
                };
                let after = weight * f64::from(random.random_bool(present));
                let before = plain.insert(middle, after).unwrap_or(0.0);
                Amount::each(&Delta::new(0, before, after), 1.0, |amount| {
                    amounts.push((middle, amount))
                });
            }
            for &(middle, amount) in &amounts {
                singly.add(middle, amount);
            }
            at_once.add_many(&amounts);
            for steps in [&mut singly, &mut at_once] {
                steps.shrink();
                assert_eq!(
                    steps.len(),
                    plain.values().filter(|&&weight| weight > 0.0).count()
                );
                assert!(
                    plain
                        .iter()
                        .all(|(&middle, &weight)| steps.two_way(middle) == weight)
                );
                assert_eq!(steps.near.is_empty(), present < 0.1);
            }
            assert_eq!(
                singly.sum_shared(&at_once, f64::min),
                plain.values().sum::<f64>()
            );
        }
    }
}
