//! Doing what a message says gives the hypergraph that the file meant.
#![cfg(unix)]

use crate::Folder;

/// The first run of options that `message` suggests, as it would be pasted into a shell.
fn first_advice(message: &str) -> &str {
    let advice = &message[message.find("--").expect(message)..];
    let ends = [", ", "; ", " or ", " (", "\n"]
        .iter()
        .filter_map(|end| advice.find(end));
    &advice[..ends.min().unwrap()]
}

#[test]
fn following_the_advice_ends_in_a_quiet_and_right_reading() {
    let ring: String = (0..20_000)
        .map(|at| format!("{} {}\n", (at + 19_999) % 20_000 + 1, (at + 1) % 20_000 + 1))
        .collect();
    let long_graph = format!("20000 20000\n{ring}");
    let cases: &[(&str, &[u8], &str, &str)] = &[
        (
            "x.edges",
            b"1,2,1700000000\n2,3,1700000060\n",
            "",
            "1 -> 2 : 1\n2 -> 3 : 1\n",
        ),
        ("x.edges", b"a b 2.5\n", "", "a -> b : 2.5\n"),
        ("x.txt", b"a b 7\nb c 9\n", "", "a -> b : 7\nb -> c : 9\n"),
        (
            "x.txt",
            b"1 2 3 1700000000\n2 1 4 1700000009\n",
            "",
            "1 -> 2 : 3\n2 -> 1 : 4\n",
        ),
        ("x.txt", b"1 2 1700000000\n", "", "1 -> 2 : 1\n"),
        (
            "x.txt",
            b"2 3\n1 2\n2 3\n",
            "",
            "1 2 -> 1 2 : 1\n2 3 -> 2 3 : 1\n",
        ),
        (
            "x.txt",
            long_graph.as_bytes(),
            "",
            "1 20000 -> 1 20000 : 1\n1 2 -> 1 2 : 1\n2 3 -> 2 3 : 1\n",
        ),
        (
            "x.hgr",
            b"3 2\n2\n1 3\n2\n",
            "",
            "1 2 -> 1 2 : 1\n2 3 -> 2 3 : 1\n",
        ),
        (
            "x.mtx",
            b"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 3\n",
            "",
            "2 1 -> 2 1 : 3\n",
        ),
        ("x.csv", b"From,To,C c's $(x)\na,b,7\n", "", "a -> b : 7\n"),
        (
            "x.csv",
            b"From,To,Cc,count\na,b,c,2\n",
            "",
            "a -> b c : 2\n",
        ),
        (
            "x.csv",
            b"winner,loser\n1,2\n",
            "--column tail=1 --column head=2",
            "1 -> 2 : 1\n",
        ),
        (
            "x.csv",
            b"a1,a2,b\nx,y,z\n",
            "--column tail=a1 --column head=b",
            "x y -> z : 1\n",
        ),
        (
            "x.csv",
            b"tail,head\na,NaN\nb,\"c,NA\"\n",
            "",
            "b -> c : 1\n",
        ),
        (
            "x.csv",
            b"tail,head\n\"[1, nan]\",\"[2, None]\"\n",
            "",
            "1 -> 2 : 1\n",
        ),
        (
            "x.csv",
            b"tail,head\nNAD+ + H+,NADH\n",
            "",
            "NAD+ H+ -> NADH : 1\n",
        ),
        ("x.csv", b"tail,head\n1 2,3\n", "", "1 2 -> 3 : 1\n"),
        (
            "x.csv",
            b"tail,head\n\"Doe, K.; Roe, A.\",b\n",
            "",
            "\"Doe, K.\" \"Roe, A.\" -> b : 1\n",
        ),
        ("x.csv", b"tail,head\nJos\xe9,b\n", "", "José -> b : 1\n"),
        (
            "x.csv",
            b"edge,node,k\nr,a,-1\nr,b,2\ns,b,-1\n",
            "",
            "a -> b : 1\n",
        ),
        (
            "x.csv",
            b"edge,node,weight\nr,a,-1\nr,b,2\n",
            "",
            "a -> b : 1\n",
        ),
        (
            "x.csv",
            b"edge,node,weight\nr,a,3\nr,b,2\n",
            "",
            "a b -> a b : 1\n",
        ),
        (
            "x.jsonl",
            b"{\"from\": \"a\", \"to\": \"b; c\"}\n",
            "",
            "a -> b c : 1\n",
        ),
    ];
    for &(name, bytes, start, meant) in cases {
        let folder = Folder::new();
        folder.write(name, bytes);
        let run =
            |flags: &str| folder.shell(&format!("$H convert {name} -o out.edges --strict {flags}"));
        let (mut flags, mut steps) = (start.to_owned(), 0);
        while let output = run(&flags)
            && !output.status.success()
        {
            let message = String::from_utf8(output.stderr).unwrap();
            (flags, steps) = (format!("{flags} {}", first_advice(&message)), steps + 1);
            assert!(steps <= 3, "{flags}: {message}");
        }
        let read = folder.read("out.edges");
        let compared = if bytes.len() > 1000 {
            &read[..meant.len()]
        } else {
            &read
        };
        assert_eq!((compared, steps > 0), (meant, true), "{flags}");
    }
}

#[test]
fn data_and_messages_share_a_redirected_standard_error() {
    let folder = Folder::with(&[("x.edges", "ann -> bo : 2\n")]);
    assert!(
        folder
            .shell("$H sparsify x.edges -o /dev/stderr 2> log")
            .status
            .success()
    );
    let log = folder.read("log");
    assert!(
        log.starts_with("ann -> bo : 2\n") && log.lines().count() > 1,
        "{log}"
    );
}

#[test]
fn a_time_window_in_seconds_asks_for_the_unit_of_the_times() {
    for (times, unit, live) in [
        (["20230101", "20240101", "20240102"], "yyyymmdd", 2),
        (["1700000000000", "1700003600000", "1700007200000"], "ms", 3),
        (
            ["1700000000000000", "1700600000000000", "1700700000000000"],
            "us",
            2,
        ),
        (
            [
                "1700000000000000000",
                "1700600000000000000",
                "1700700000000000000",
            ],
            "ns",
            2,
        ),
    ] {
        let table = format!(
            "tail,head,time\na,b,{}\nb,c,{}\nc,d,{}\n",
            times[0], times[1], times[2]
        );
        let folder = Folder::with(&[("x.csv", &table)]);
        let command = "replay x.csv --strict --time-window 7d";
        folder.fails(1, command, &format!("pass --time-unit {unit},"));
        let right = format!("{command} --time-unit {unit} --checkpoint saved");
        assert_eq!(folder.json(&right)["hyperedges"], live);
        folder.fails(1, "replay x.csv --resume saved", "does not start with");
        folder.exits(
            i32::from(unit == "yyyymmdd"),
            "replay x.csv --strict --time-window 5000",
        );
    }
}

#[test]
fn advice_about_a_second_file_says_that_the_flags_are_the_firsts() {
    let folder = Folder::with(&[("a.edges", "a -> b\n"), ("b.csv", "u,v\na,b\n")]);
    folder.fails(1, "verify a.edges b.csv", "pass them to `convert`");
}

#[test]
fn the_outputs_of_the_heaviest_input_are_inputs_again() {
    let folder = Folder::with(&[("a.edges", &"a -> b : 1e280\n".repeat(3))]);
    folder.exits(
        0,
        "replay a.edges --batch-size 1 -o out.edges --changes log.updates",
    );
    for name in ["out.edges", "log.updates"] {
        folder.exits(0, &format!("sparsify {name} -o again.edges"));
        assert_eq!(folder.json("stats again.edges")["total_weight"], 3e280);
    }
}

#[test]
fn a_replay_whose_copies_add_up_beyond_the_heaviest_input_ends_with_its_summary() {
    let arc = |at: usize| format!("{} -> {} : 9e279\n", at / 20 % 20, at % 20);
    let folder = Folder::with(&[("a.edges", &String::from_iter((0..1200).map(arc)))]);
    let (output, messages) = folder.exits(0, "replay a.edges -o out.edges");
    assert!((output + &messages).contains("no other setting was tried"));
}
