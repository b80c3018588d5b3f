//! Chooses the runs of one row of the table: as many sizes and ranks as its time allows.

use hypersparsify_engine::{Config, Error, Guarantee, Method, Sparsifier};

use crate::family::Family;
use crate::layout::{Density, Layout};

/// The formulas step up after each power of two, so those are the hardest n.
const SIZES: [u32; 8] = [8, 16, 32, 64, 128, 256, 512, 1000];

/// Hyperedges per pair, in units of λ and of ρ: just enough to drop half, and far more.
const OWNED: [f64; 2] = [7.0, 16.0];
const SHARED: [f64; 2] = [3.2, 12.0];

/// A row's extremes of n and rank may cost this many ordinary runs.
const EXTREME: f64 = 12.0;

#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) method: Method,
    pub(crate) family: Family,
    pub(crate) epsilon: f64,
    /// A factor on λ or ρ.
    pub(crate) scale: f64,
}

pub(crate) struct Plan {
    pub(crate) runs: Vec<Layout>,
    /// The least n at which the family has enough distinct hyperedges.
    pub(crate) dense_from: Option<u32>,
}

impl Row {
    /// The engine's λ or ρ for `n` vertices, scaled.
    fn parameter(&self, n: u32) -> Result<f64, Error> {
        let mut probe = Sparsifier::new(Config::new(self.method).epsilon(self.epsilon))?;
        probe.insert(&[0], &Vec::from_iter(1..n), 1.0)?;
        let stats = probe.stats();
        Ok(self.scale * stats.rho.or(stats.lambda.map(f64::from)).unwrap_or(1.0))
    }

    pub(crate) fn config(&self, n: u32) -> Result<Config, Error> {
        let guarantee = match self.method {
            _ if self.scale == 1.0 => Guarantee::Measured,
            Method::Coreset => Guarantee::Lambda(self.parameter(n)?.round() as u32),
            _ => Guarantee::Rho(self.parameter(n)?),
        };
        Ok(Config::new(self.method)
            .epsilon(self.epsilon)
            .guarantee(guarantee))
    }

    /// Chooses `count` runs of about `allowed` [`cost`] at most, but for two `extremes`.
    pub(crate) fn plan(&self, count: usize, allowed: f64, extremes: bool) -> Result<Plan, Error> {
        let allowed = allowed * self.family.appetite();
        let mut options: Vec<(u32, Layout, f64)> = Vec::new();
        for n in SIZES {
            let parameter = self.parameter(n)? / self.family.surviving();
            let densities = match self.method {
                Method::Coreset => OWNED.map(|factor| Density::Owned(factor * parameter)),
                _ => SHARED.map(|factor| Density::Shared(factor * parameter)),
            };
            for &shape in self.family.shapes() {
                for (&ranks, density) in self
                    .family
                    .ranks()
                    .iter()
                    .flat_map(|ranks| densities.map(|d| (ranks, d)))
                {
                    let mixed = self.family == Family::Mixed;
                    let bare = Layout {
                        shape,
                        groups: [1, 1],
                        tiles: 1,
                        ranks,
                        mixed,
                        density,
                    };
                    options.extend(
                        self.arrange(bare, n, allowed)
                            .map(|(layout, cost)| (n, layout, cost)),
                    );
                }
            }
        }
        let dense_from = options.first().map(|option| option.0);
        options.retain(|option| option.2 <= EXTREME * allowed);
        options.sort_by(|a, b| a.2.total_cmp(&b.2));
        let rank = |layout: &Layout| layout.ranks[0] + layout.ranks[1];
        let largest = options
            .iter()
            .min_by_key(|option| std::cmp::Reverse(option.0));
        let thinnest = options.iter().min_by_key(|option| rank(&option.1));
        let mut runs: Vec<Layout> = [largest, thinnest]
            .into_iter()
            .flatten()
            .filter(|_| extremes)
            .map(|option| option.1)
            .collect();
        let affordable = options.partition_point(|option| option.2 <= allowed);
        let mut rest = count.saturating_sub(runs.len());
        if affordable == 0 {
            // The cheapest stands in, as often as the row's budget pays for.
            let paid = |option: &(u32, Layout, f64)| (rest as f64 * allowed / option.2) as usize;
            rest = options.first().map_or(0, paid);
        }
        options.truncate(affordable.max(1));
        options.sort_by_key(|option| (option.0, rank(&option.1)));
        runs.extend((0..rest).map(|run| options[run * options.len() / rest].1));
        runs.truncate(count);
        Ok(Plan { runs, dense_from })
    }

    /// The grouping of nearly `n` vertices with the most pairs within the cost, or else the cheapest.
    fn arrange(&self, bare: Layout, n: u32, allowed: f64) -> Option<(Layout, f64)> {
        let sizes = std::iter::successors(Some(1), |size| Some(size + 1 + size / 12));
        let sizes = sizes.take_while(|&size| size <= n);
        let groupings = sizes
            .clone()
            .flat_map(|a| sizes.clone().map(move |b| [a, b]));
        let priced = groupings.filter_map(|groups| {
            let mut layout = Layout { groups, ..bare };
            layout.tiles = n / layout.tile_vertices();
            let layout = Some(layout).filter(|layout| 8 * layout.vertices() >= 7 * n)?;
            Some((layout, cost(self.method, &layout, layout.hyperedges()?)))
        });
        let merit = |cost: f64| if cost <= allowed { cost } else { -cost };
        priced.max_by(|a, b| merit(a.1).total_cmp(&merit(b.1)))
    }
}

/// About proportional to the time of a run. The coreset method stores every pair of a hyperedge.
fn cost(method: Method, layout: &Layout, hyperedges: f64) -> f64 {
    let [tail, head] = layout.ranks.map(f64::from);
    let per_pair = if method == Method::Coreset {
        0.25
    } else {
        0.15
    };
    hyperedges * (6.0 + tail + head + per_pair * tail * head)
}
