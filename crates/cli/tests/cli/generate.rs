use crate::{Folder, number};

#[test]
fn every_family_is_the_same_in_every_form() {
    let folder = Folder::new();
    for family in ["uniform", "heavy-tailed", "skewed", "bipartite", "clusters"] {
        for name in ["x.edges", "x.updates", "x.hif"] {
            folder.exits(
                0,
                &format!("generate {family} -n 40 -m 500 --tail 1 --head 4 --seed 3 -o {name}"),
            );
            assert!(
                folder.hyperedges(name) == folder.hyperedges("x.edges"),
                "{family} {name}"
            );
        }
        assert_eq!(folder.json("stats x.edges")["max_rank"], 5);
    }
}

#[test]
fn a_stream_deletes_and_reports_what_stays() {
    let folder = Folder::new();
    for (option, live) in [
        ("--deletions 0.25", 44_000.0..46_000.0),
        ("--window 700", 700.0..701.0),
        ("--deletions 1", 0.0..1.0),
    ] {
        let report = folder.json(&format!(
            "generate uniform -m 6e4 {option} --batch-size 1000 -o x.updates"
        ));
        let replayed = folder.json("replay x.updates --rho 4");
        assert!(live.contains(&number(&report["hyperedges"])), "{report}");
        assert_eq!(
            (&report["hyperedges"], &report["distinct"]),
            (&replayed["hyperedges"], &replayed["distinct"])
        );
        assert_eq!(
            number(&replayed["batches"]),
            (number(&replayed["updates"]) / 1000.0).ceil()
        );
    }
}

#[test]
fn impossible_requests_are_usage_errors() {
    let folder = Folder::new();
    folder.fails(2, "generate uniform -n 5", "--vertices must be at least 6");
    folder.fails(
        2,
        "generate clusters --bridge-every 0",
        "--bridge-every must be at least 1",
    );
    folder.fails(
        2,
        "generate uniform --deletions 0.5 -o x.edges",
        "a stream needs the format updates",
    );
}
