#![no_main]

use hypersparsify_engine::{Config, Method};
use hypersparsify_formats::{Error, Format, Input, ReadOptions, Replay, Schedule, Updates};

fn live_after_replay(bytes: &[u8]) -> Result<usize, Error> {
    let mut updates = Updates::open(Input::bytes("x.updates", bytes), &ReadOptions::default())?;
    let mut replay = Replay::new(Config::new(Method::Coreset), Schedule::default())?;
    while replay.step(&mut updates)? {}
    Ok(replay.sparsifier().stats().hyperedges)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folded = hypersparsify_fuzz::check(Some(Format::Updates), bytes);
    assert_eq!(
        live_after_replay(bytes).ok(),
        folded.map(|dataset| dataset.hypergraph().len())
    );
});
