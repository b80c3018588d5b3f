//! Files as editors and operating systems save them.

use std::io::{self, Read, Write};

use hypersparsify_formats::{Format, Input, ReadOptions, read};

use crate::{lines, options, parse, parse_with, refused, text};

const CLEAN: &str = "zoë bo -> zoë bo : 2\nbo cy -> bo cy : 3\n";

/// Gives a byte at a time, so that every character and line end is cut in two somewhere.
struct Trickle(io::Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(buffer)
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn encodings_line_ends_and_compression_change_nothing() {
    let clean = parse("x.edges", CLEAN);
    for format in [
        Format::Edges,
        Format::Updates,
        Format::Hif,
        Format::Hmetis,
        Format::Csv,
        Format::Tsv,
    ] {
        let text = text(&clean, format);
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let (first, second) = text.as_bytes().split_at(text.len() / 2);
        for bytes in [
            marked.clone().into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', "\n  \n").into_bytes(),
            text.trim_end().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&format!("    {text}"), u16::to_le_bytes),
            [gzip(first), gzip(second)].concat(),
            zstd::encode_all(marked.as_bytes(), 1).unwrap(),
        ] {
            let input = Input::reader(
                format!("X.{}", format.name().to_uppercase()),
                Trickle(io::Cursor::new(bytes.clone())),
            );
            assert_eq!(
                lines(&read(input, &ReadOptions::default()).unwrap()),
                lines(&clean),
                "{format}: {bytes:?}"
            );
        }
    }
}

#[test]
fn a_line_end_in_two_chunks_counts_once() {
    let input = Input::reader(
        "x.edges",
        Trickle(io::Cursor::new(b"a -> b\r\n\r\nc ->\r\n".to_vec())),
    );
    assert_eq!(
        read(input, &ReadOptions::default())
            .unwrap_err()
            .to_string(),
        "x.edges:3: the head is empty"
    );
}

#[test]
fn accents_mean_the_same_however_they_are_stored() {
    assert_eq!(parse("x.edges", "zoe\u{308} -> zoë").labels().len(), 1);
    assert_eq!(
        parse("x.csv", "tail,head\nzoe\u{308},zoë").labels().len(),
        1
    );
}

#[test]
fn a_code_page_is_never_guessed() {
    let named = options(|options| options.encoding = Some("windows-1252".into()));
    for (name, bytes) in [
        ("x.edges", &b"# note\nzo\xeb -> b\n"[..]),
        ("x.csv", b"tail,head\nzo\xeb,b\n"),
    ] {
        refused(name, bytes, ":2: the text is not valid UTF-8");
        assert_eq!(
            lines(&parse_with(name, bytes, &named).unwrap()),
            ["zoë -> b : 1"]
        );
    }
    refused(
        "x.hif",
        b"{\n\"incidences\": [{\"edge\": \"\xeb\"",
        "x.hif:2: the text is not valid UTF-8",
    );
}

#[test]
fn what_is_not_text_is_named() {
    let packed = gzip(CLEAN.repeat(100).as_bytes());
    refused(
        "x.edges.gz",
        &packed[..packed.len() - 3],
        "the gzip data is truncated or corrupt",
    );
    let packed = zstd::encode_all(CLEAN.as_bytes(), 1).unwrap();
    refused(
        "x.edges.zst",
        &packed[..packed.len() - 3],
        "the zstd data is truncated or corrupt",
    );
    refused("x.csv", b"PK\x03\x04....", "a zip archive or a workbook");
    refused(
        "x.edges",
        b"a -> b\nc\0\0",
        "x.edges:2: there is a NUL byte",
    );
}
