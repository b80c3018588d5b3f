//! Other people's files. These tests run when HYPERSPARSIFY_DATA names their folder.

use std::path::Path;

use crate::{Folder, number};

/// A scratch folder with a copy of one file, under its own name.
fn with(path: &str) -> Option<Folder> {
    let source = Path::new(&std::env::var_os("HYPERSPARSIFY_DATA")?).join(path);
    let folder = Folder::new();
    std::fs::copy(&source, folder.0.path().join(source.file_name()?)).unwrap();
    Some(folder)
}

#[test]
fn the_real_sets_replay() {
    for name in [
        "dota2",
        "email-eu",
        "tags-math-sx",
        "contact-primary-school",
    ] {
        let Some(folder) = with(&format!("real/{name}.edges.gz")) else {
            return;
        };
        let report = folder.json(&format!("replay {name}.edges.gz --method coreset --lambda 1 --batch-size 4096 --window 80000 -o out.edges"));
        assert_eq!(report["hyperedges"], 80_000);
        assert_eq!(report["kept"], folder.read("out.edges").lines().count());
        assert!(number(&report["kept"]) < 0.9 * 80_000.0, "{name}: {report}");
    }
}

#[test]
fn hyperedges_of_huge_rank_are_kept_exactly() {
    let Some(folder) = with("hmetis/bundle1.mtx.hgr.gz") else {
        return;
    };
    for method in ["coreset", "conductance"] {
        let report = folder.json(&format!(
            "sparsify bundle1.mtx.hgr.gz -o out.edges --method {method}"
        ));
        assert!(
            report["explanation"]
                .as_str()
                .unwrap()
                .contains("are always kept"),
            "{report}"
        );
    }
}
