use serde_json::json;

use crate::{Folder, number};

fn dense() -> Folder {
    let folder = Folder::new();
    folder.exits(0, "generate uniform -n 20 -m 3e4 -o in.edges");
    folder
}

#[test]
fn both_methods_shrink_within_epsilon_and_report_what_they_wrote() {
    let folder = dense();
    for method in ["coreset", "conductance"] {
        let report = folder.json(&format!(
            "sparsify in.edges -o out.edges --method {method} --verify --effort 0.02"
        ));
        assert_eq!(
            (
                &report["vertices"],
                &report["hyperedges"],
                &report["method"]
            ),
            (&json!(20), &json!(30_000), &json!(method))
        );
        assert_eq!(report["kept"], folder.read("out.edges").lines().count());
        assert_eq!(
            report["distinct"],
            folder.json("stats in.edges")["distinct"]
        );
        assert!(
            number(&report["kept"]) < 0.7 * number(&report["distinct"]),
            "{report}"
        );
        assert!(
            (0.01..=0.5).contains(&number(&report["error_lower"]))
                && report["error_upper"].is_null(),
            "{report}"
        );
    }
}

#[test]
fn the_seed_changes_the_bytes_and_threads_formats_and_commands_do_not() {
    let folder = dense();
    folder.exits(0, "convert in.edges -o in.hif.gz");
    folder.exits(0, "convert in.edges -o in.csv.zst");
    for method in ["--lambda 1", "--rho 8"] {
        let output = |start: &str| folder.exits(0, &format!("{start} -o - {method}")).0;
        let first = output("sparsify in.edges --threads 1");
        for same in [
            "sparsify in.edges --threads 8",
            "sparsify in.hif.gz",
            "sparsify in.csv.zst",
            "replay in.edges",
        ] {
            assert!(output(same) == first, "{same} {method}");
        }
        assert!(output("sparsify in.edges --seed 1") != first);
    }
}

#[test]
fn options_select_their_method_or_conflict() {
    let folder = Folder::with(&[("in.edges", "a -> b\n")]);
    for (options, method) in [
        ("", "conductance"),
        ("--guarantee measured", "conductance"),
        ("--rho 4", "conductance"),
        ("--lambda 2", "coreset"),
        ("--guarantee proven --delta 0.1", "coreset"),
        ("--guarantee paper --c-lambda 2 --c-levels 3", "coreset"),
    ] {
        assert_eq!(
            folder.json(&format!("sparsify in.edges -o out.edges {options}"))["method"],
            method
        );
    }
    for (options, message) in [
        (
            "--method conductance --lambda 2",
            "--lambda belongs to the method coreset",
        ),
        (
            "--method conductance --guarantee proven",
            "--guarantee proven belongs to the method coreset",
        ),
        (
            "--method conductance --guarantee paper",
            "--guarantee paper belongs to the method coreset",
        ),
        (
            "--method coreset --rho 2",
            "--rho belongs to the method conductance",
        ),
        (
            "--lambda 2 --no-balance",
            "--no-balance belongs to the method conductance",
        ),
        ("--lambda 2 --guarantee proven", "cannot be used with"),
        ("--delta 0.1", "--delta needs --guarantee proven"),
        ("--keep 0.5 --fit", "cannot be used with"),
        ("--keep 0.5 --rho 2", "cannot be used with"),
        ("--fit --guarantee proven", "choose the size themselves"),
        ("--keep 0", "above 0 and at most 1"),
        ("--effort 2", "need --verify"),
        ("--epsilon 1", "above 0 and below 1"),
        ("--epsilon -0.5", "above 0 and below 1"),
        ("--epsilon NaN", "above 0 and below 1"),
        ("--lambda 0", "--lambda"),
    ] {
        folder.fails(
            2,
            &format!("sparsify in.edges -o out.edges {options}"),
            message,
        );
    }
}

#[test]
fn a_run_that_cannot_shrink_says_so_and_gives_no_advice() {
    // A citation log: each paper cites three earlier ones.
    let papers: String = (3..400)
        .map(|new| format!("p{new} -> p{} p{} p{}\n", new / 2, new / 3, new - 1))
        .collect();
    let folder = Folder::with(&[("in.edges", &papers)]);
    assert_eq!(folder.json("stats in.edges")["must_keep"], 397);
    for (command, cause) in [
        (
            "sparsify",
            "0.995 distinct hyperedges per vertex, and one is dropped only where",
        ),
        ("replay", "over ρ = "),
        (
            "sparsify --lambda 3",
            "distinct hyperedges per vertex pair, and each pair keeps its λ = 3 heaviest",
        ),
    ] {
        let run = format!("{command} in.edges -o out.edges");
        folder.fails(0, &run, cause);
        folder.fails(
            0,
            &run,
            "any sparsifier must keep at least 397 hyperedges (100%)",
        );
        let (out, err) = folder.exits(0, &run);
        assert!(!(out + &err).contains("--fit"));
    }
}

#[test]
fn advice_is_given_where_following_it_shrinks_the_result() {
    let folder = Folder::new();
    folder.exits(
        0,
        "generate uniform -n 150 -m 12000 --tail 2 --head 2 -o in.edges",
    );
    for (options, advice, followed) in [
        (
            "sparsify",
            "--fit for the smallest",
            "sparsify --fit --effort 0.02",
        ),
        (
            "replay",
            "--rho 6.1 with --verify",
            "replay --rho 6.1 --verify --effort 0.02",
        ),
        (
            "sparsify --lambda 3",
            "in place of the options for method and size",
            "sparsify --fit --effort 0.02",
        ),
    ] {
        folder.fails(0, &format!("{options} in.edges -o out.edges"), advice);
        let report = folder.json(&format!("{followed} in.edges -o out.edges"));
        assert!(number(&report["kept"]) < 9000.0, "{report}");
    }
    dense().fails(
        0,
        "sparsify in.edges -o out.edges -e 0.01",
        "a larger --epsilon",
    );
    assert!(
        dense()
            .json("sparsify in.edges -o out.edges")
            .get("explanation")
            .is_none()
    );
}

#[test]
fn without_balancing_the_sample_is_larger_and_a_checkpoint_remembers_that() {
    let folder = dense();
    let [balanced, unbiased] = ["", "--no-balance"]
        .map(|option| folder.json(&format!("sparsify in.edges -o out.edges {option}")));
    assert_eq!(
        (&balanced["balanced"], &unbiased["balanced"]),
        (&json!(true), &json!(false))
    );
    assert!(number(&unbiased["kept"]) > 5.0 * number(&balanced["kept"]));
    folder.fails(
        0,
        "sparsify in.edges -o out.edges --no-balance --keep 0.2 --effort 0.02",
        " --no-balance --seed ",
    );

    folder.exits(
        0,
        "replay in.edges -o out.edges --no-balance --checkpoint plain",
    );
    assert_eq!(
        folder.json("replay in.edges -o out.edges --resume plain")["kept"],
        unbiased["kept"]
    );
    folder.exits(0, "replay in.edges -o out.edges --checkpoint usual");
    folder.fails(
        2,
        "replay in.edges -o out.edges --resume usual --no-balance",
        "which --resume cannot change",
    );
}

#[test]
fn keep_and_fit_report_the_error_and_the_parameter_that_rebuilds_them() {
    let folder = dense();
    let kept = folder.json("sparsify in.edges -o kept.edges --keep 0.1 --effort 0.02");
    assert!(
        (number(&kept["kept"]) / number(&kept["distinct"]) / 0.1 - 1.0).abs() <= 0.05,
        "{kept}"
    );
    assert!(number(&kept["error_lower"]) > 0.0);
    folder.exits(
        0,
        &format!(
            "sparsify in.edges -o again.edges --rho {} --seed {}",
            kept["rho"], kept["seed"]
        ),
    );
    assert!(folder.read("again.edges") == folder.read("kept.edges"));

    let fitted = folder.json("sparsify in.edges -o fit.edges --fit --effort 0.02");
    assert!(number(&fitted["error_lower"]) <= 0.5);
    assert!(
        number(&fitted["kept"]) < number(&folder.json("sparsify in.edges -o plain.edges")["kept"])
    );

    folder.write("thin.edges", "a -> b\nb -> c\n");
    folder.fails(
        0,
        "sparsify thin.edges -o out.edges --keep 0.1",
        "warning: --keep: ",
    );
}

#[test]
fn odd_weights_and_empty_inputs_come_through() {
    let folder = Folder::with(&[
        (
            "in.edges",
            "b -> a : 1e-300\nb -> a : 1e-300\nb -> c : 0\nc\na b -> b c : 1e280\n",
        ),
        ("empty.edges", ""),
    ]);
    for method in ["coreset", "conductance"] {
        let report = folder.json(&format!(
            "sparsify in.edges -o out.edges --verify --method {method}"
        ));
        assert_eq!(
            folder.read("out.edges"),
            "b -> a : 2e-300\nb a -> b c : 1e280\n"
        );
        assert_eq!(
            (
                &report["hyperedges"],
                &report["kept"],
                &report["error_upper"]
            ),
            (&json!(5), &json!(2), &json!(0.0))
        );
        assert_eq!(
            folder.json(&format!(
                "sparsify empty.edges -o out.edges --verify --method {method}"
            ))["kept"],
            0
        );
    }
}

/// Stored one by one, these lines take over 400 MB. The limit is on address space, of which each
/// of glibc's arenas would reserve 64 MiB.
#[cfg(target_os = "linux")]
#[test]
fn memory_follows_the_distinct_hyperedges_and_not_the_lines() {
    let folder = Folder::new();
    let output = folder.shell(
        "ulimit -v 150000; yes 'a b -> c : 0.1' | head -n 5000000 \
         | MALLOC_ARENA_MAX=1 $H sparsify - -o out.edges --threads 2 --json",
    );
    assert!(output.status.success(), "{output:?}");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&report["hyperedges"], &report["distinct"]),
        (&json!(5_000_000), &json!(1))
    );
    // Adding them in turn would give 499999.9999553907.
    assert_eq!(folder.read("out.edges"), "a b -> c : 500000\n");
}

/// The search stores the copies of a file of this size, and the run that repeats it merges them.
#[test]
fn the_flags_of_a_search_reproduce_it_on_input_of_many_copies() {
    let folder = Folder::new();
    folder.exits(
        0,
        "generate uniform -n 12 --tail 2 --head 2 -m 1e5 -o in.edges",
    );
    let found = folder.json("sparsify in.edges -o found.edges --keep 0.2 --effort 0.01");
    let flags = format!("--rho {} --seed {}", found["rho"], found["seed"]);
    let again = folder.json(&format!("sparsify in.edges -o again.edges {flags}"));
    assert_eq!(folder.read("found.edges"), folder.read("again.edges"));
    assert_eq!(
        (&again["hyperedges"], &again["distinct"]),
        (&json!(100_000), &found["distinct"])
    );
}
