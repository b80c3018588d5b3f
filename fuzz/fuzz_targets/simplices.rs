#![no_main]

use hypersparsify_formats::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    hypersparsify_fuzz::check_files(
        Format::Simplices,
        &["x-nverts", "x-simplices", "x-times", "x-node-labels"],
        bytes,
    );
});
