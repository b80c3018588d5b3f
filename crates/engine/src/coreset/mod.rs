//! The method of Forster, Goranci and Momeni, in the parallel form of their appendix.
//!
//! | paper | module | name here |
//! |---|---|---|
//! | λ, k, m* | [`rule`] | `Rule` |
//! | E(u, v) | [`crate::pairs`], [`index`] | `PairLists`, `Index` |
//! | Algorithm 1: C, S | [`coreset_and_sample`], [`claim`], [`taken`], [`level`], [`word`] | `Level`, `Word` |
//! | Algorithm 2: levels | [`spectral_sparsify`] | `Bucket` |
//! | the same on few threads, under `auto` | [`scan`], [`refill`] | `Scan`, `Passes` |
//! | Algorithms 3 and 4: Delete | [`decremental`] | `Bucket::replace` |
//! | Algorithm 5: H_1, H_2, ... | [`fully_dynamic`], [`merge`] | `Coreset` |

mod claim;
mod coreset_and_sample;
mod decremental;
mod fully_dynamic;
mod index;
#[cfg(feature = "unstable")]
mod invariant;
mod level;
mod member;
mod merge;
mod piece;
mod refill;
mod rule;
mod scan;
mod spectral_sparsify;
mod taken;
mod word;

pub(crate) use fully_dynamic::Coreset;
pub(crate) use rule::Rule;
