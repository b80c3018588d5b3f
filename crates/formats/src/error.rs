//! What can go wrong with a file, and where.

use std::io;

/// A failed read or write. An existing output file is as it was before.
///
/// ```
/// use hypersparsify_formats::{Input, ReadOptions, read};
///
/// let input = Input::bytes("in.edges", "a -> b\na -> c : -2\n");
/// let error = read(input, &ReadOptions::default()).unwrap_err();
/// assert_eq!(error.to_string(), "in.edges:2: the weight -2 is negative");
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to open, read or write a file.
    #[error("{file}: {source}")]
    Io {
        /// The file's name.
        file: String,
        /// The system's error.
        source: io::Error,
    },
    /// A file that is malformed or ambiguous, or a hypergraph that its format cannot hold.
    #[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    Content {
        /// The file's name.
        file: String,
        /// The line, from 1, if the cause lies in one.
        line: Option<u64>,
        /// What is wrong, and how to mend it.
        cause: String,
    },
    /// A setting or a hyperedge that the engine refuses.
    #[error(transparent)]
    Engine(#[from] hypersparsify_engine::Error),
}

impl Error {
    pub(crate) fn io(file: &str, source: io::Error) -> Self {
        // The text layer passes its own errors through `Read`.
        source.downcast().unwrap_or_else(|source| Self::Io {
            file: file.into(),
            source,
        })
    }

    pub(crate) fn file(file: &str, cause: impl Into<String>) -> Self {
        Self::Content {
            file: file.into(),
            line: None,
            cause: cause.into(),
        }
    }

    pub(crate) fn line(file: &str, line: u64, cause: impl Into<String>) -> Self {
        Self::Content {
            file: file.into(),
            line: Some(line),
            cause: cause.into(),
        }
    }

    pub(crate) fn argument(name: &'static str, problem: impl Into<String>) -> Self {
        Self::Engine(hypersparsify_engine::Error::Argument {
            name,
            problem: problem.into(),
        })
    }
}

/// A piece of the input, short and harmless enough to print in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown = String::from("`");
    for (count, letter) in text.chars().enumerate() {
        if count == 60 {
            shown.push_str("...");
            break;
        } else if letter.is_control() {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown + "`"
}

/// `count` with the noun that fits it.
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
