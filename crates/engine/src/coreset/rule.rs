//! λ and the number of levels: the first lines of Algorithms 1 and 2.

use crate::coins::MAX_LEVEL;
use crate::{Config, Guarantee, calibration};

/// How much each level keeps, and when levels stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rule {
    /// One λ. Levels go on until nothing is left.
    Fixed(u32),
    /// The paper's formulas. Logarithms are to base 2.
    Paper {
        epsilon: f64,
        c_lambda: f64,
        c: f64,
        vertices: usize,
    },
}

impl Rule {
    pub(crate) fn new(config: &Config, vertices: usize) -> Self {
        let epsilon = config.epsilon;
        match config.guarantee {
            Guarantee::Lambda(lambda) => Self::Fixed(lambda),
            Guarantee::Paper { c_lambda, c } => Self::Paper {
                epsilon,
                c_lambda,
                c,
                vertices,
            },
            Guarantee::Proven { delta } => {
                Self::Fixed(whole(calibration::proven_lambda(vertices, epsilon, delta)))
            }
            _ => Self::Fixed(whole(calibration::measured_lambda(vertices, epsilon))),
        }
    }

    /// λ for a level that gets `left` of a bucket's `m` hyperedges.
    #[inline]
    pub(crate) fn lambda(self, m: usize, left: usize) -> u32 {
        match self {
            Self::Fixed(lambda) => lambda,
            Self::Paper {
                epsilon, c_lambda, ..
            } => {
                let per_level = epsilon / (2.0 * level_bound(m));
                whole(c_lambda * log_cubed(left) / per_level.powi(2))
            }
        }
    }

    /// The condition of the loop in Algorithm 2, after `done` levels.
    pub(crate) fn goes_on(self, m: usize, done: usize, left: usize) -> bool {
        let allowed = match self {
            Self::Fixed(_) => true,
            Self::Paper {
                epsilon,
                c,
                vertices,
                ..
            } => {
                let m_star = (vertices as f64 / epsilon).powi(2) * log_cubed(m);
                done as f64 <= level_bound(m) && left as f64 >= 32.0 * c * m_star
            }
        };
        allowed && left > 0 && done < MAX_LEVEL.into()
    }
}

/// The paper's k. Its base 3/4 would make it negative, and means 4/3.
fn level_bound(m: usize) -> f64 {
    (m.max(2) as f64).log(4.0 / 3.0).ceil()
}

fn log_cubed(m: usize) -> f64 {
    (m.max(2) as f64).log2().powi(3)
}

/// Saturates above any possible length of a list.
fn whole(lambda: f64) -> u32 {
    (lambda.ceil() as u32).max(1)
}
