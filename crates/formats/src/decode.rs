//! The one place where bytes become text: UTF-8 with `\n` line ends and no byte-order mark.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Error;
use crate::input::{Bytes, magic, unpack};

const CHUNK: usize = 256 << 10;

pub(crate) fn encoding(name: Option<&str>) -> Result<&'static Encoding, Error> {
    let Some(name) = name else { return Ok(UTF_8) };
    // Python's names for two code pages.
    let known = match name.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp949" => "euc-kr",
        "latin-1" => "latin1",
        _ => name,
    };
    Encoding::for_label_no_replacement(known.as_bytes()).ok_or_else(|| {
        Error::argument(
            "encoding",
            format!("must be a name such as windows-1252, gbk or utf-16le, but is {name:?}"),
        )
    })
}

/// Hands the text of `bytes` to `deliver` in chunks, until it returns false. All the text before
/// an error is delivered first, so the first error of a file does not depend on the chunks.
pub(crate) fn decode(
    name: &str,
    bytes: Bytes,
    declared: &'static Encoding,
    mut deliver: impl FnMut(String) -> bool,
) -> Result<(), Error> {
    let (bytes, compression) = unpack(bytes).map_err(|error| Error::io(name, error))?;
    let failure = |error: io::Error| match compression {
        Some(kind) if error.raw_os_error().is_none() => Error::file(
            name,
            format!("the {kind} data is truncated or corrupt ({error})"),
        ),
        _ => Error::io(name, error),
    };
    let (start, mut bytes) = magic(bytes).map_err(failure)?;
    let mut decoder = match start[..] {
        [1..0x80, 0, 1..0x80, 0] => UTF_16LE,
        [0, 1..0x80, 0, 1..0x80] => UTF_16BE,
        _ => declared,
    }
    .new_decoder();
    let mut buffer = vec![0; CHUNK];
    let (mut line, mut after_return) = (1, false);
    loop {
        let count = match bytes.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            count => count.map_err(failure)?,
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(count);
        let mut chunk = String::with_capacity(room.unwrap_or(4 * CHUNK));
        let (result, _) =
            decoder.decode_to_string_without_replacement(&buffer[..count], &mut chunk, count == 0);
        let zero = memchr::memchr(0, chunk.as_bytes());
        chunk.truncate(zero.unwrap_or(chunk.len()));
        let chunk = unify_line_ends(chunk, &mut after_return);
        line += memchr::memchr_iter(b'\n', chunk.as_bytes()).count() as u64;
        if !chunk.is_empty() && !deliver(chunk) {
            return Ok(());
        }
        if zero.is_some() {
            return Err(Error::line(
                name,
                line,
                "there is a NUL byte, so this is binary data, padding or UTF-32",
            ));
        }
        if result != DecoderResult::InputEmpty {
            let cause = format!(
                "the text is not valid {}; save it as UTF-8, or name its encoding, as in --encoding windows-1252",
                decoder.encoding().name()
            );
            return Err(Error::line(name, line, cause));
        }
        if count == 0 {
            return Ok(());
        }
    }
}

/// `after_return` carries a `\r` over to the next chunk, which may start with its `\n`.
fn unify_line_ends(mut chunk: String, after_return: &mut bool) -> String {
    if chunk.is_empty() {
        return chunk;
    }
    if std::mem::replace(after_return, chunk.ends_with('\r')) && chunk.starts_with('\n') {
        chunk.remove(0);
    }
    if memchr::memchr(b'\r', chunk.as_bytes()).is_none() {
        return chunk;
    }
    let mut unified = String::with_capacity(chunk.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', chunk.as_bytes()) {
        unified.push_str(&chunk[start..at]);
        if chunk.as_bytes().get(at + 1) != Some(&b'\n') {
            unified.push('\n');
        }
        start = at + 1;
    }
    unified + &chunk[start..]
}
