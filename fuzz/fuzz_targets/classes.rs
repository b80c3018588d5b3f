#![no_main]

use hypersparsify_formats::{Input, Label, Labels, ReadOptions, read_classes};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut vertices = Labels::new();
    for word in ["a", "b c", "1"] {
        vertices.intern(Label::from_word(word));
    }
    let file = Input::bytes("input", bytes);
    if let Ok((fixed, classes)) = read_classes(file, &vertices, &ReadOptions::default()) {
        assert!(
            fixed
                .iter()
                .all(|&(vertex, class)| vertex < 3 && classes.get(class).is_some())
        );
    }
});
