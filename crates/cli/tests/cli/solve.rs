use serde_json::json;

use crate::Folder;

const TWO_GROUPS: &str = "ann bo cy : 5\ncy dee : 1\ndee \"Eve Lee\" 7 : 5\nx y\n";

#[test]
fn labels_spread_within_groups() {
    let folder = Folder::with(&[
        ("in.edges", TWO_GROUPS),
        (
            "fixed.csv",
            "vertex,class\nann,red\n\"Eve Lee\" blue # known\n",
        ),
    ]);
    let answer = folder.exits(0, "solve labels in.edges --fixed fixed.csv").0;
    assert_eq!(
        answer,
        "ann red\nbo red\ncy red\ndee blue\n\"Eve Lee\" blue\n7 blue\n"
    );
    let report = folder.json("solve labels in.edges --fixed fixed.csv --score-on in.edges");
    assert_eq!(
        (&report["converged"], &report["unreached"]),
        (&json!(true), &json!(2))
    );
    // Three resistors in series, for each of the two classes.
    assert!(
        (crate::number(&report["objective_full"]) - 2.0 / 1.4).abs() < 0.01,
        "{report}"
    );
    assert_eq!(report["labels"][5], json!({"vertex": 7, "class": "blue"}));
    for (fixed, cause) in [
        (
            "ann red\nzed blue\n",
            "bad:2: the hypergraph has no vertex zed",
        ),
        ("ann red\nann blue\n", "already has another class"),
        ("ann red\n", "at least two classes"),
    ] {
        folder.write("bad", fixed);
        folder.fails(1, "solve labels in.edges --fixed bad", cause);
    }
}

#[test]
fn the_cut_is_the_bridge_and_is_scored_on_the_full_hypergraph() {
    let folder = Folder::with(&[
        ("in.edges", TWO_GROUPS),
        (
            "full.edges",
            &format!("7 -> new\nbo -> 7 : 0.5\n{TWO_GROUPS}"),
        ),
    ]);
    assert_eq!(
        folder
            .exits(0, "solve cut in.edges --source ann,bo --sink 7")
            .0,
        "ann\nbo\ncy\n"
    );
    let report = folder.json("solve cut in.edges --source ann --sink 7 --score-on full.edges");
    assert_eq!(
        (&report["weight"], &report["weight_full"]),
        (&json!(1.0), &json!(1.5))
    );
    folder.fails(
        1,
        "solve cut in.edges --source ann --sink zed",
        "--sink: the hypergraph has no vertex zed",
    );
    folder.fails(
        1,
        "solve cut in.edges --source ann --sink 7,ann",
        "the vertex ann is in both",
    );
}
