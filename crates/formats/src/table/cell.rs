//! Labels in cells.
//!
//! A label that plain text cannot carry is a JSON string. A cell that a spreadsheet would run as a
//! formula has an apostrophe in front.

use std::borrow::Cow;

use unicode_normalization::is_nfc;

use crate::Label;
use crate::error::excerpt;
use crate::label::{quoted_key, word_key};
use crate::text::trim;

const FORMULA: [char; 4] = ['=', '+', '-', '@'];
const BRACKETS: [(char, char); 3] = [('[', ']'), ('{', '}'), ('(', ')')];

fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA))
        .unwrap_or(cell)
}

/// The key of the one label in `cell`.
pub(super) fn single(cell: &str) -> Result<Cow<'_, str>, String> {
    item(unguard(cell))
}

fn item(text: &str) -> Result<Cow<'_, str>, String> {
    if text.starts_with('"') {
        return match quoted_key(text) {
            Ok((key, length)) if length == text.len() => Ok(key),
            _ => Err(format!(
                "the quotes of {} are broken; a quoted cell must start right after the separator",
                excerpt(text)
            )),
        };
    }
    if text.contains(char::is_control) {
        return Err(format!(
            "the label {} has a line break or another control character",
            excerpt(text)
        ));
    } else if ["#N/A", "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!"].contains(&text) {
        return Err(format!(
            "{} is a spreadsheet's error value, not a label",
            excerpt(text)
        ));
    }
    Ok(word_key(text))
}

/// Calls `visit` with the key of each label in `cell`.
pub(super) fn each(
    cell: &str,
    separator: Option<char>,
    mut visit: impl FnMut(&str),
) -> Result<(), String> {
    let cell = unguard(cell);
    let list = python_list(cell);
    let mut rest = trim(list.unwrap_or(cell));
    let separates =
        |letter: char| separator.map_or(letter == ',' || letter == ';', |chosen| letter == chosen);
    while !rest.is_empty() {
        let quoted = match rest.as_bytes()[0] {
            b'"' => quoted_key(rest).map_or(0, |(_, length)| length),
            b'\'' if list.is_some() => rest[1..].find('\'').map_or(0, |end| end + 2),
            _ => 0,
        };
        let (text, after) = rest.split_at(
            rest[quoted..]
                .find(separates)
                .map_or(rest.len(), |end| quoted + end),
        );
        let text = trim(text);
        if text.is_empty() {
            return Err(format!("a label is missing in {}", excerpt(cell)));
        } else if quoted == text.len() && text.starts_with('\'') {
            visit(&Label::Text(&word_key(&text[1..quoted - 1])).key());
        } else {
            if quoted == 0 && separator.is_none() {
                check_unsplit(text)?;
            }
            visit(&item(text)?);
        }
        rest = trim(after.strip_prefix(separates).unwrap_or(after));
    }
    Ok(())
}

/// The inside of `[1, 2]` or `{'a'}`, as pandas writes a list or a set. `(R)-lactate` is none.
fn python_list(cell: &str) -> Option<&str> {
    BRACKETS.into_iter().find_map(|(open, close)| {
        let inside = cell.strip_prefix(open)?.strip_suffix(close)?;
        let listed = inside.is_empty() || inside.contains(',') || inside.parse::<i128>().is_ok();
        (inside.starts_with(['\'', '"']) || (listed && !inside.contains(close))).then_some(inside)
    })
}

fn check_unsplit(text: &str) -> Result<(), String> {
    let numbers = text.contains(' ')
        && text
            .bytes()
            .all(|byte| byte == b' ' || byte.is_ascii_digit());
    if numbers || text.contains('|') {
        let mark = if numbers { ' ' } else { '|' };
        return Err(format!(
            "{} may be one label or several; say which with --vertex-separator ',' or --vertex-separator '{mark}'",
            excerpt(text)
        ));
    }
    Ok(())
}

/// How a label is written, alone or in a list.
pub(super) fn spell(label: Label<'_>) -> String {
    let Label::Text(text) = label else {
        return label.json();
    };
    let plain = Label::from_word(text) == label
        && !text.is_empty()
        && trim(text) == text
        && !text.starts_with(['"', '\'', '#', '`', '[', '{', '('])
        && !text.contains(|letter: char| letter.is_control() || letter == ',' || letter == ';')
        && check_unsplit(text).is_ok()
        && is_nfc(text);
    if plain { text.into() } else { label.json() }
}

/// Appends a cell of spelled labels, guarded and quoted as it needs.
pub(super) fn push_cell<'a>(
    out: &mut String,
    labels: impl Iterator<Item = &'a str>,
    delimiter: char,
) {
    let start = out.len();
    labels.for_each(|label| out.extend([label, ","]));
    out.pop();
    if out[start..].starts_with(FORMULA) {
        out.insert(start, '\'');
    }
    if out[start..].contains([delimiter, '"']) {
        let cell = out.split_off(start).replace('"', "\"\"");
        out.extend(["\"", &cell, "\""]);
    }
}
