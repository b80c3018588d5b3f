//! The steps that routes may use, laid out so that R(u, v) is one vector loop.
//!
//! Each vertex has up to [`WIDTH`] *lanes* for the steps out of it, and as many for the steps into it.
//! A step to or from the middle vertex z goes in lane z mod width, and the heaviest step wins a lane.
//! The two steps of a route thus meet in the same lane. Any subset of the routes gives a valid bound,
//! and a pair costs at most [`WIDTH`] divisions, however large its hubs are. With at most [`WIDTH`]
//! densely connected vertices, no route is lost.

use crate::{memory, par};

pub(super) const WIDTH: usize = 256;

/// Lanes that the kernel takes at once, and the fewest that a vertex has if it has any.
const VECTOR: usize = 8;

/// The lanes of all vertices, for one direction.
#[derive(Default)]
pub(super) struct Lanes {
    starts: Vec<usize>,
    middles: Vec<u32>,
    /// One over the step's floor. Infinite for an empty lane.
    pub(super) resistances: Vec<f64>,
}

/// The lanes of one vertex.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    middles: &'a [u32],
    resistances: &'a [f64],
}

impl Lanes {
    /// `steps` gives the middle vertex and the floor of each step of a vertex.
    pub(super) fn build<I: ExactSizeIterator<Item = (u32, f64)>>(
        vertices: usize,
        steps: impl Fn(usize) -> I + Sync,
    ) -> Self {
        let most = vertices.next_power_of_two().clamp(VECTOR, WIDTH);
        // A vertex's only step belongs to its only pair, which cannot use it.
        let width = |vertex: usize| match steps(vertex).len() {
            0 | 1 => 0,
            degree => (2 * degree).next_power_of_two().clamp(VECTOR, most),
        };
        let starts = par::offsets(vertices, width);
        let lanes: Vec<(u32, f64)> = par::collect(vertices, 16, |range, lanes| {
            for vertex in range.filter(|&vertex| width(vertex) > 0) {
                let (start, width) = (lanes.len(), width(vertex));
                lanes.resize(start + width, (0, 0.0));
                par::cost::steps(width + steps(vertex).len());
                for (middle, floor) in steps(vertex) {
                    let lane = &mut lanes[start + (middle as usize & (width - 1))];
                    if floor > lane.1 {
                        *lane = (middle, floor);
                    }
                }
            }
        });
        Self {
            starts,
            middles: par::tabulate(lanes.len(), |lane| lanes[lane].0),
            resistances: par::tabulate(lanes.len(), |lane| 1.0 / lanes[lane].1),
        }
    }

    /// The lane that holds the step between `vertex` and `middle`, if one does.
    #[inline]
    pub(super) fn find(&self, vertex: u32, middle: u32) -> Option<usize> {
        let (start, end) = (
            self.starts[vertex as usize],
            self.starts[vertex as usize + 1],
        );
        let lane = start + (middle as usize & (end - start).checked_sub(1)?);
        (self.middles[lane] == middle && self.resistances[lane].is_finite()).then_some(lane)
    }

    #[inline]
    pub(super) fn row(&self, vertex: u32) -> Row<'_> {
        let lanes = self.starts[vertex as usize]..self.starts[vertex as usize + 1];
        Row {
            middles: &self.middles[lanes.clone()],
            resistances: &self.resistances[lanes],
        }
    }

    pub(super) fn bytes(&self) -> usize {
        memory::bytes(&self.starts)
            + memory::bytes(&self.middles)
            + memory::bytes(&self.resistances)
    }
}

impl Row<'_> {
    pub(super) fn width(self) -> usize {
        self.middles.len()
    }

    /// The sum of the floors: no set of routes through these steps conducts more.
    pub(super) fn capacity(self) -> f64 {
        par::cost::steps(self.width());
        self.resistances
            .iter()
            .map(|resistance| 1.0 / resistance)
            .sum()
    }

    /// The conductance of all routes that take one step from each row: series resistors in parallel.
    #[inline]
    pub(super) fn conductance(self, other: Self) -> f64 {
        par::cost::steps(self.width().max(other.width()));
        match self.width() <= other.width() {
            true => kernel(
                self.middles,
                self.resistances,
                other.middles,
                other.resistances,
            ),
            false => kernel(
                other.middles,
                other.resistances,
                self.middles,
                self.resistances,
            ),
        }
    }
}

/// The narrow row repeats along the wide one. The version for the processor is picked at run time;
/// all add in the same order, so they agree to the bit.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn kernel(narrow_middles: &[u32], narrow: &[f64], wide_middles: &[u32], wide: &[f64]) -> f64 {
    if narrow.is_empty() {
        return 0.0;
    }
    let mut sums = [0.0; VECTOR];
    for (wide_middles, wide) in wide_middles
        .chunks(narrow.len())
        .zip(wide.chunks(narrow.len()))
    {
        let first = narrow_middles
            .as_chunks::<VECTOR>()
            .0
            .iter()
            .zip(narrow.as_chunks::<VECTOR>().0);
        let second = wide_middles
            .as_chunks::<VECTOR>()
            .0
            .iter()
            .zip(wide.as_chunks::<VECTOR>().0);
        for ((z, a), (y, b)) in first.zip(second) {
            for lane in 0..VECTOR {
                let meet = f64::from(u8::from(z[lane] == y[lane]));
                sums[lane] += meet / (a[lane] + b[lane]);
            }
        }
    }
    sums.iter().sum()
}
