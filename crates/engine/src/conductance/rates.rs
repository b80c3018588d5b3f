//! The sampling rates that follow from ρ, and the cost of a link.
//!
//! A *cost* is a chance of being kept for each unit of weight. Costs add along a path, as resistances do.

use super::constants::{
    BOTTLENECK_RATE, FADE_BELOW, FADE_POWER, FADED_FULL_RATE, FULL_RATE, LEAST_TOLERANCE,
    NARROW_RATE, TOLERANCE, TOLERATED_NARROW_DEGREES,
};
use crate::{Config, Guarantee, calibration};

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Rates {
    pub(super) rho: f64,
    /// For all of a link's resistance. It is ρ with balancing, and the full rate without.
    pub(super) base: f64,
    /// On top of that, for the part of the resistance that the degrees do not explain.
    bottleneck: f64,
    /// The least rate for the narrow degree of a vertex.
    narrow: f64,
    /// For the weight of a pair.
    pub(super) full: f64,
}

impl Rates {
    pub(super) fn new(config: &Config, vertices: usize) -> Self {
        let rho = match config.guarantee {
            Guarantee::Rho(rho) => rho,
            _ => rho_for(calibration::measured_full_rate(vertices, config.epsilon)),
        };
        let full = full_rate(rho);
        let (base, bottleneck) = match config.balance {
            true => (rho, (BOTTLENECK_RATE * fade(rho) * rho).min(f64::MAX)),
            false => (full, 0.0),
        };
        Self {
            rho,
            base,
            bottleneck,
            narrow: (NARROW_RATE * fade(rho) * rho).min(f64::MAX),
            full,
        }
    }

    /// The cost of a link of conductance `kappa`, in one direction. The degrees are those of the child and of
    /// the anchor that count in that direction.
    #[inline]
    pub(super) fn link_cost(&self, kappa: f64, [child, anchor]: [f64; 2]) -> f64 {
        if kappa <= 0.0 {
            return f64::INFINITY;
        }
        // Any number of children could all take a light anchor for their explanation, so it counts as no
        // lighter than the child.
        let unexplained = (1.0 - kappa / child - kappa / anchor.max(child)).max(0.0);
        (self.base + self.bottleneck * unexplained) / kappa
    }

    /// Whether a link that is mostly a bottleneck costs several times as much as one that is none.
    pub(super) fn shows_bottlenecks(&self) -> bool {
        self.bottleneck >= BOTTLENECK_RATE / 2.0 * self.base
    }

    /// The least cost of a hyperedge at a vertex with this narrow degree.
    #[inline]
    pub(super) fn least_cost(&self, narrow_degree: f64) -> f64 {
        self.narrow / narrow_degree
    }

    /// The most by which a balanced vertex's cut may be off, given its weight and the narrow degree.
    #[inline]
    pub(super) fn tolerance(&self, cut: f64, narrow_degree: f64) -> f64 {
        let narrowness = (TOLERATED_NARROW_DEGREES * narrow_degree / cut).min(1.0);
        cut * (TOLERANCE * (narrowness / self.rho).sqrt()).max(LEAST_TOLERANCE)
    }
}

fn fade(rho: f64) -> f64 {
    let share = (rho / FADE_BELOW).min(1.0);
    (0..FADE_POWER).map(|_| share).product()
}

/// The rate for pairs, and for everything without balancing.
pub(crate) fn full_rate(rho: f64) -> f64 {
    ((FADED_FULL_RATE + (FULL_RATE - FADED_FULL_RATE) * fade(rho)) * rho).min(f64::MAX)
}

/// The least ρ with this full rate. An ε small enough to overflow it keeps everything either way.
fn rho_for(full: f64) -> f64 {
    if full >= FULL_RATE * FADE_BELOW {
        return (full / FULL_RATE).min(f64::MAX);
    }
    let (mut low, mut high) = (1.0, FADE_BELOW);
    for _ in 0..10 {
        let middle = f64::midpoint(low, high);
        *(if full_rate(middle) < full {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    high
}
