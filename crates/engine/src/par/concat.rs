//! Joining pieces into one vector, in parallel. As in [`fill`](super::fill), nothing is zeroed first.

use super::fill::{tabulate, touch_pages};
use super::grain::{GRAIN, fine};
use super::loops::{chunks_mut, segments_mut};
use super::prefix::offsets;
use crate::memory;

/// The pieces, end to end.
pub(crate) fn concat<T: Copy + Send + Sync>(pieces: &[impl AsRef<[T]> + Sync]) -> Vec<T> {
    let starts = offsets(pieces.len(), |piece| pieces[piece].as_ref().len());
    let (mut whole, len) = (Vec::new(), starts[pieces.len()]);
    memory::reserve(&mut whole, len);
    let cells = &mut whole.spare_capacity_mut()[..len];
    chunks_mut(cells, fine(len, 4 * GRAIN), |mut at, mut rest| {
        let mut piece = starts.partition_point(|&start| start <= at) - 1;
        while !rest.is_empty() {
            let source = &pieces[piece].as_ref()[at - starts[piece]..];
            let (target, after) = rest.split_at_mut(source.len().min(rest.len()));
            target.write_copy_of_slice(&source[..target.len()]);
            (at, rest, piece) = (at + target.len(), after, piece + 1);
        }
    });
    // SAFETY: the chunks cover the `len` cells, and the loop ends only when its chunk is written.
    #[allow(unsafe_code)]
    unsafe {
        whole.set_len(len);
    }
    whole
}

/// One part of each piece, end to end.
pub(crate) fn concat_parts<P: Sync, T: Copy + Send + Sync>(
    pieces: &[P],
    part: impl Fn(&P) -> &Vec<T> + Sync,
) -> Vec<T> {
    concat(&tabulate(pieces.len(), |piece| part(&pieces[piece])))
}

/// `whole`, and then the results of `piece`, end to end.
/// Piece `i` must reach from `starts[i]` to `starts[i + 1]`.
pub(crate) fn assemble<T: Copy + Send>(
    mut whole: Vec<T>,
    starts: &[usize],
    piece: impl Fn(usize) -> Vec<T> + Sync,
) -> Vec<T> {
    let len = starts[starts.len() - 1] - starts[0];
    memory::reserve(&mut whole, len);
    touch_pages(&mut whole, len);
    let cells = &mut whole.spare_capacity_mut()[..len];
    segments_mut(cells, starts, 0, |index, cells| {
        cells.write_copy_of_slice(&piece(index));
    });
    // SAFETY: the segments cover the `len` cells, and a copy of another length would have panicked.
    #[allow(unsafe_code)]
    unsafe {
        whole.set_len(whole.len() + len);
    }
    whole
}
