use std::fs;

use hypersparsify_formats::{Dataset, Format, ReadOptions, read};

use crate::{lines, text};

fn load(files: &[(&str, &str)]) -> Result<Dataset, String> {
    let folder = tempfile::tempdir().unwrap();
    files
        .iter()
        .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    read(folder.path().join(files[0].0), &ReadOptions::default()).map_err(|error| error.to_string())
}

#[test]
fn a_pair_is_found_from_either_file() {
    let (tails, heads) = (("r_tail.txt", "1 2\r\n3\r\n\r\n"), ("r_head.txt", "3\n1,4"));
    for files in [
        [tails, heads],
        [heads, tails],
        [
            ("r_tail.txt", "Tail\n1 2\n3\n"),
            ("r_head.txt", "Head\n3\n1 4\n"),
        ],
    ] {
        assert_eq!(
            lines(&load(&files).unwrap()),
            ["1 2 -> 3 : 1", "3 -> 1 4 : 1"]
        );
    }
}

#[test]
fn a_pair_out_of_step_is_refused() {
    assert!(
        load(&[("r_tail.txt", "1\n2\n"), ("r_head.txt", "3\n")])
            .unwrap_err()
            .contains("it has 2 tails")
    );
    assert!(
        load(&[("r_tail.txt", "1\n2\n"), ("r_head.txt", "\n3\n")])
            .unwrap_err()
            .contains("r_head.txt:1: the head is empty")
    );
    assert!(
        load(&[("r_tail.txt", "1 2\n3 4 5\n")])
            .unwrap_err()
            .contains("neither the name nor the content tells the format")
    );
}

#[test]
fn simplices_keep_exact_times_and_names() {
    let files = [
        ("e-times.txt", "9007199254740993\n5\n"),
        ("e-nverts.txt", "2\n1\n"),
        ("e-simplices.txt", "4\n1\n4\n"),
        ("e-node-labels.txt", "4 Ann Lee\n9 Bo\n"),
    ];
    let dataset = load(&files).unwrap();
    assert_eq!(
        text(&dataset, Format::Csv),
        "tail,head,weight,time\n\"4,1\",\"4,1\",1,9007199254740993\n4,4,1,5\n"
    );
    assert!(text(&dataset, Format::Hif).contains(r#"{"node": 4, "attrs": {"name": "Ann Lee"}}"#));
}

#[test]
fn simplices_that_do_not_add_up_are_refused() {
    for (simplices, times, cause) in [
        ("4\n1\n", "1\n2\n", "it has 1 whole simplices"),
        (
            "4\n1\n2\n3\n",
            "1\n2\n",
            "e-simplices.txt:4: there are more vertices",
        ),
        ("4\n1\n2\n", "1\n", "it has 1 times"),
    ] {
        let message = load(&[
            ("e-nverts.txt", "2\n1\n"),
            ("e-simplices.txt", simplices),
            ("e-times.txt", times),
        ])
        .unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
