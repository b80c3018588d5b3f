//! The engine, tested through its public API and the checks of the feature `unstable`.

mod bad_input;
mod conductance;
mod contract;
mod coreset;
mod generators;
mod model;
mod random_updates;
