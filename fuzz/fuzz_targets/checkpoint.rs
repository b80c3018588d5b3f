#![no_main]

use hypersparsify_formats::{Checkpoint, Input, Replay};

// The input is a whole file whose length and checksum are mended, or no change would get past them.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Checkpoint::load(Input::bytes("input", bytes)).ok();
    let Some(length) = bytes.len().checked_sub(28) else {
        return;
    };
    let mut file = bytes[..20 + length].to_vec();
    file[12..20].copy_from_slice(&(length as u64).to_le_bytes());
    file.extend(xxhash_rust::xxh3::xxh3_64(&file).to_le_bytes());
    if let Ok(checkpoint) = Checkpoint::load(Input::bytes("input", file)) {
        let again = checkpoint.to_bytes().unwrap();
        let reloaded = Checkpoint::load(Input::bytes("written", again.clone())).unwrap();
        assert_eq!(reloaded.to_bytes().unwrap(), again);
        Replay::resume(checkpoint).ok();
    }
});
