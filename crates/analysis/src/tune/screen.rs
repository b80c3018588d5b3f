//! Searches that compare trials, at a small part of the cost of [`verify`](crate::verify).
//!
//! All trials are subsets of one hypergraph, so they share its [`Overlay`].

use hypersparsify_engine::{Error, Hypergraph};
use rayon::prelude::*;

use super::trials::{Trial, Trials};
use crate::energy::gap;
use crate::overlay::{Both, HEAD, Overlay, TAIL, add};
use crate::search::{Search, ascents, cheap_effort, search};
use crate::verify::{FAINT, error_of};
use crate::watch::Watch;

pub(super) struct Screen<'a> {
    overlay: Overlay,
    /// The search that concludes.
    search: Search,
    /// The share of its effort that the short search gets.
    share: f64,
    watch: Watch<'a, f64>,
}

impl<'a> Screen<'a> {
    pub(super) fn new(trials: &Trials<'a>, search: &Search, share: f64) -> Result<Self, Error> {
        Ok(Self {
            overlay: Overlay::new(trials.full, &Hypergraph::new())?,
            search: *search,
            share,
            watch: trials.watch,
        })
    }

    /// Raises the effort to one that is still cheap, if it is below that. Returns the search that concludes.
    pub(super) fn lengthen(&mut self) -> Search {
        self.search.effort = self.search.effort.max(cheap_effort(&self.overlay));
        self.search
    }

    /// The error that a short search finds.
    pub(super) fn short(&mut self, trial: &Trial) -> Result<f64, Error> {
        Ok(worst(&self.explore(trial)?))
    }

    /// The error that a short search and two long ascents find. Those are skipped if it is above `allowed` already.
    ///
    /// A short search finds nearly as bad a cut as a full one. But the worst real vectors take
    /// dozens of steps of ascent to reach, and can have twice the error. Missing energy
    /// is an error of ε at the ratio 1 + ε, and an excess only at 1 / (1 - ε), so the ascents look for the former.
    pub(super) fn thorough(&mut self, trial: &Trial, allowed: f64) -> Result<f64, Error> {
        let found = self.explore(trial)?;
        let error = worst(&found);
        let ratio = |found: &&Found| (found.energy[0] / found.energy[1]).max(0.0);
        match found.iter().max_by(|a, b| ratio(a).total_cmp(&ratio(b))) {
            Some(start) if error <= allowed => {
                let further = ascents(&self.overlay, &start.x, &self.settings(trial), self.watch);
                Ok(error.max(worst(&self.evaluate(further))))
            }
            _ => Ok(error),
        }
    }

    fn explore(&mut self, trial: &Trial) -> Result<Vec<Found>, Error> {
        self.overlay.replace_sparse(&trial.sparsifier)?;
        if (self.overlay.weights.iter()).all(|[full, sparse]| full == sparse) {
            return Ok(Vec::new());
        }
        let effort = (self.share * self.search.effort).max(f64::MIN_POSITIVE);
        let short = self.settings(trial).effort(effort);
        // An undirected cut weighs the same as its complement.
        let complements = !self.overlay.is_undirected;
        Ok(self.evaluate(search(&self.overlay, &short, complements, self.watch)))
    }

    /// With another seed than the search that concludes.
    fn settings(&self, trial: &Trial) -> Search {
        (self.search).seed(!self.search.seed ^ trial.parameter.to_bits() ^ self.share.to_bits())
    }

    /// Leaves out the real vectors whose energies may have underflowed.
    fn evaluate(&self, vectors: Vec<Vec<f64>>) -> Vec<Found> {
        let overlay = &self.overlay;
        let evaluate = |x: Vec<f64>| {
            let mut energy = [0.0; 2];
            for edge in overlay.edges() {
                let (tail, head) = (overlay.side(edge, TAIL), overlay.side(edge, HEAD));
                let gap = gap(tail, head, |vertex| x[vertex as usize]);
                add(&mut energy, gap * gap, overlay.weights[edge as usize]);
            }
            let is_cut = x.iter().all(|&value| value == 0.0 || value == 1.0);
            (is_cut || energy[0].min(energy[1]) >= FAINT).then_some(Found { x, energy })
        };
        vectors.into_par_iter().filter_map(evaluate).collect()
    }
}

struct Found {
    x: Vec<f64>,
    energy: Both,
}

fn worst(found: &[Found]) -> f64 {
    let errors = found.iter().map(|found| error_of(found.energy));
    errors.fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use hypersparsify_engine::{Config, Family, Generator, Method};

    use super::*;
    use crate::verify;

    #[test]
    fn a_shared_overlay_gives_what_verify_does() {
        let mut full = Hypergraph::new();
        let edges = Generator::new(Family::Skewed, 20, 2, 2)
            .unwrap()
            .edges(0..8000);
        for edge in edges.iter() {
            let [tail, head] =
                [edge.tail, edge.head].map(|side| Vec::from_iter(side.iter().map(|v| 7 * v + 3)));
            full.push(&tail, &head, 1e-9 * edge.weight).unwrap();
        }
        let (full, config) = (&full, &Config::new(Method::Conductance));
        let trials = Trials {
            full,
            config,
            begun: &0.into(),
            watch: &|_| {},
        };
        let mut screen = Screen::new(&trials, &Search::default(), 0.05).unwrap();
        for rho in [12.0, 4.0, 7.0] {
            let trial = trials.build(Some(rho)).unwrap();
            let search = screen.settings(&trial).effort(0.05).certify(false);
            let expected = verify(full, &trial.sparsifier, &search).unwrap().lower;
            let found = screen.short(&trial).unwrap();
            assert!(
                expected > 0.01 && (found / expected - 1.0).abs() < 1e-9,
                "{found} for {expected}"
            );
        }
    }
}
