//! A parallel counting sort. Each task counts the digits of one chunk, a prefix sum gives every chunk its cells
//! for every digit, and the tasks move their items there.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::cost;
use super::fill::{self, map_chunks, tabulate};
use super::loops::chunks;
use super::prefix::offsets;
use crate::memory;

/// The items of all chunks in the order of their digits, which are below `bound`, and where each digit starts.
/// `items(chunk)` gives each item with the number of digits in a row that it has. They go into `room`, which is empty.
#[inline]
pub(crate) fn group<T: Copy + Send, I: Iterator<Item = (T, usize)>>(
    room: Vec<T>,
    digits: &[Vec<u16>],
    bound: usize,
    items: impl Fn(usize) -> I + Sync,
) -> (Vec<T>, Vec<usize>) {
    let counts = map_chunks(digits.len(), 1, |chunk| {
        cost::steps(digits[chunk.start].len());
        tally(digits[chunk.start].iter().map(|&digit| digit.into()), bound)
    });
    grouped_by_counts(room, &counts, bound, |chunk, cells| {
        let mut rest = &digits[chunk][..];
        cost::steps(rest.len());
        for (item, count) in items(chunk) {
            let own;
            (own, rest) = rest.split_at(count);
            own.iter().for_each(|&digit| cells.push(digit.into(), item));
        }
    })
}

/// How often each digit below `bound` occurs.
#[inline(always)]
pub(super) fn tally(digits: impl Iterator<Item = usize>, bound: usize) -> Vec<usize> {
    let mut counts = vec![0; bound];
    digits.for_each(|digit| counts[digit] += 1);
    counts
}

/// The cells that one task has yet to fill, by digit.
pub(super) struct Cells<'a, T> {
    target: *mut MaybeUninit<T>,
    free: &'a mut [Range<usize>],
}

impl<T> Cells<'_, T> {
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn push(&mut self, digit: usize, item: T) {
        let cell = self.free[digit].next().expect("the digit was counted");
        // SAFETY: `grouped_by_counts` gives its tasks disjoint ranges within the buffer. The safe way, in which each task sorts
        // its chunk and others then collect from all chunks, would move each item twice.
        unsafe { self.target.add(cell).write(MaybeUninit::new(item)) }
    }
}

/// All that `fill` pushes, by digit, in place of what `all` holds, and where each digit starts. It must push for each chunk
/// what `counts` has.
#[inline]
pub(super) fn grouped_by_counts<T: Copy + Send>(
    mut all: Vec<T>,
    counts: &[Vec<usize>],
    bound: usize,
    fill: impl Fn(usize, &mut Cells<'_, T>) + Sync,
) -> (Vec<T>, Vec<usize>) {
    // One cell for each digit and chunk, digit by digit.
    let bits = counts.len().next_power_of_two().ilog2();
    let starts = offsets(bound << bits, |cell| {
        let chunk = counts.get(cell & ((1 << bits) - 1));
        chunk.map_or(0, |counts| counts[cell >> bits])
    });
    let len = starts[bound << bits];
    all.clear();
    memory::reserve(&mut all, len);
    fill::touch_pages(&mut all, len);
    let address = all.spare_capacity_mut().as_mut_ptr().expose_provenance();
    chunks(counts.len(), 1, |chunks| {
        for chunk in chunks {
            let cells = (0..bound).map(|digit| digit << bits | chunk);
            let mut free: Vec<_> = cells.map(|cell| starts[cell]..starts[cell + 1]).collect();
            let target = std::ptr::with_exposed_provenance_mut(address);
            fill(
                chunk,
                &mut Cells {
                    target,
                    free: &mut free,
                },
            );
            cost::steps(2 * bound);
            assert!(
                free.iter().all(Range::is_empty),
                "all that was counted is pushed"
            );
        }
    });
    // SAFETY: the ranges of the tasks cover the `len` cells, and each task has used up its own.
    #[allow(unsafe_code)]
    unsafe {
        all.set_len(len);
    }
    (all, tabulate(bound + 1, |digit| starts[digit << bits]))
}
