//! Decoded text, which a thread reads ahead: as a start to look at, as blocks of lines, or as bytes.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Weak;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Select, bounded};

use crate::compression::Bytes;
use crate::decode::{Chunk, decode, encoding};
use crate::error::excerpt;
use crate::growing::Ending;
use crate::landmark::{Ends, Landmark};
use crate::limits::{MAX_LINE, long_line};
use crate::{Error, Input, ReadOptions};

/// A block takes no further chunk once it has so many bytes.
const BLOCK: usize = 2 << 20;

/// Bytes from which a format or a table's layout is told.
const START: usize = 64 << 10;

/// How long a live input has, after its first line, to send the rest of its start.
const PATIENCE: Duration = Duration::from_millis(100);

pub(crate) struct Text {
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    /// Whether the last line had no line end.
    pub(crate) unterminated: bool,
    /// Whether the text is used while it is still being written, so that waiting for more may never end.
    pub(crate) live: bool,
    /// Whether it is a followed file, whose end never comes.
    pub(crate) endless: bool,
    /// If this is set, a last line with no line end is left out of the text, and noted there.
    pub(crate) hold_back: Option<Weak<Ending>>,
    /// Whether the bytes ended within a character.
    cut: bool,
    /// The latest that has been received.
    landmark: Option<Landmark>,
    warning: Option<String>,
    parquet: Option<Bytes>,
    chunks: Receiver<Result<Chunk, Error>>,
    reader: Option<JoinHandle<()>>,
    /// Received, and from `taken` on not yet handed out.
    held: String,
    taken: usize,
    /// The last block's buffer. Fresh memory for each block would cost a page fault every 4 KiB.
    block: String,
    /// Raised once the text before it has been handed out.
    failure: Option<Error>,
    /// The number of the first line in `held`.
    line: u64,
}

impl Text {
    pub(crate) fn open(input: Input, options: &ReadOptions) -> Result<Self, Error> {
        Self::open_at(input, options, None, None)
    }

    /// As [`open`](Self::open). With the `ends` of what precedes the input in its file, it has
    /// [landmarks](Self::landmark). If it starts at one, that is `from`.
    pub(crate) fn open_at(
        input: Input,
        options: &ReadOptions,
        ends: Option<Ends>,
        from: Option<Landmark>,
    ) -> Result<Self, Error> {
        let declared = encoding(options.encoding.as_deref())?;
        let (name, path) = (input.name.clone(), input.path.clone());
        let bytes = input.open()?;
        let (sender, chunks) = bounded(16);
        let (file, caller) = (name.clone(), options.caller);
        // Joined only at the end of the text: before that it may be waiting on a pipe, and it stops at its next chunk.
        let reading = move || {
            if let Err(error) = decode(&file, bytes, declared, caller, (ends, from), |chunk| {
                sender.send(Ok(chunk)).is_ok()
            }) {
                sender.send(Err(error)).ok();
            }
        };
        let reader = thread::Builder::new()
            .spawn(reading)
            .map_err(|error| Error::io(&name, error))?;
        Ok(Self {
            name,
            path,
            unterminated: false,
            live: false,
            endless: false,
            hold_back: None,
            cut: false,
            landmark: from,
            warning: None,
            parquet: None,
            chunks,
            reader: Some(reader),
            held: String::new(),
            taken: 0,
            block: String::new(),
            failure: None,
            line: from.map_or(1, |from| from.line),
        })
    }

    /// Waits for one more chunk. False at the end of the text.
    fn receive(&mut self) -> bool {
        match self.chunks.recv() {
            Ok(Ok(Chunk::Text(chunk, landmark))) => {
                self.landmark = landmark.or(self.landmark);
                self.held.push_str(&chunk);
                return true;
            }
            Ok(Ok(Chunk::Warning(warning))) => {
                self.warning = Some(warning);
                return true;
            }
            Ok(Ok(Chunk::Parquet(bytes))) => {
                self.parquet = Some(bytes);
                return true;
            }
            Ok(Ok(Chunk::Cut)) => {
                self.cut = true;
                return true;
            }
            Ok(Err(error)) => self.failure = Some(error),
            Err(_) => join(&mut self.reader),
        }
        self.drop_unfinished_line();
        false
    }

    /// Notes a last row that is not whole, and returns true, if the text may still grow.
    pub(crate) fn note_unfinished(&self, row: &str) -> bool {
        let ending = self.hold_back.as_ref().and_then(Weak::upgrade);
        ending
            .map(|ending| ending.unfinished.set(excerpt(row)))
            .is_some()
    }

    fn drop_unfinished_line(&mut self) {
        let Some(ending) = self.hold_back.as_ref().and_then(Weak::upgrade) else {
            return;
        };
        if self.cut {
            self.failure = None;
        }
        let end = self.whole_lines();
        if self.failure.is_none() && (self.cut || !trim(&self.held[end..]).is_empty()) {
            ending.unfinished.set(excerpt(&self.held[end..])).ok();
        }
        self.held.truncate(end);
    }

    /// The length of what is held, up to its last line end.
    fn whole_lines(&self) -> usize {
        memchr::memrchr(b'\n', self.held.as_bytes()).map_or(0, |end| end + 1)
    }

    /// Where in the file the next [`block`](Self::block) starts, if that is known.
    pub(crate) fn landmark(&self) -> Option<Landmark> {
        self.landmark.filter(|landmark| landmark.line == self.line)
    }

    /// The start of the text, cut at a line end if it has one, and whether that is all of it.
    pub(crate) fn start(&mut self) -> (&str, bool) {
        self.start_until(|text| {
            text.endless && !text.held.is_empty() && !text.sends_before(Instant::now() + PATIENCE)
        })
    }

    /// As [`start`](Self::start), but a [`live`](Self::live) text gives what it has a moment after
    /// its first whole line that is no comment.
    pub(crate) fn glimpse(&mut self) -> (&str, bool) {
        let mut deadline = None;
        self.start_until(|text| {
            text.live
                && has_content(&text.held)
                && !text.sends_before(*deadline.get_or_insert_with(|| Instant::now() + PATIENCE))
        })
    }

    fn sends_before(&self, deadline: Instant) -> bool {
        let mut waiting = Select::new();
        waiting.recv(&self.chunks);
        waiting.ready_deadline(deadline).is_ok()
    }

    fn start_until(&mut self, mut enough: impl FnMut(&Self) -> bool) -> (&str, bool) {
        while self.held.len() <= START && !enough(self) {
            if !self.receive() {
                return (&self.held, self.failure.is_none());
            }
        }
        let start = &self.held[..self.held.floor_char_boundary(START)];
        (start.rfind('\n').map_or(start, |end| &start[..=end]), false)
    }

    pub(crate) fn is_parquet(&mut self) -> bool {
        self.glimpse();
        self.parquet.is_some()
    }

    /// The bytes, if they are Parquet and so no text.
    #[cfg(feature = "parquet")]
    pub(crate) fn take_parquet(&mut self) -> Option<Bytes> {
        self.is_parquet().then(|| self.parquet.take())?
    }

    /// What the decoder has had to guess so far. It is given once.
    pub(crate) fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    /// An error about the start of the text. A failure to decode it is the likelier cause.
    pub(crate) fn refuse(&mut self, cause: impl Into<String>) -> Error {
        self.failure
            .take()
            .unwrap_or_else(|| Error::file(&self.name, cause))
    }

    /// The next lines, each with its `\n`, and the number of the first. It waits for one line only.
    pub(crate) fn block(&mut self) -> Result<Option<(u64, &str)>, Error> {
        self.block_of(BLOCK)
    }

    /// As [`block`](Self::block), but it takes no further chunk once it has so many `bytes`.
    pub(crate) fn block_of(&mut self, bytes: usize) -> Result<Option<(u64, &str)>, Error> {
        let mut searched = 0;
        loop {
            let end = memchr::memchr(b'\n', &self.held.as_bytes()[searched..]);
            searched = end.map_or(self.held.len(), |end| searched + end);
            if searched > MAX_LINE {
                return Err(Error::line(&self.name, self.line, long_line()));
            } else if end.is_some() {
                break;
            } else if !self.receive() {
                self.failure.take().map_or(Ok(()), Err)?;
                if self.held.is_empty() {
                    return Ok(None);
                }
                self.unterminated = true;
                self.held.push('\n');
            }
        }
        while self.held.len() < bytes.min(BLOCK) && !self.chunks.is_empty() && self.receive() {}
        let end = self.whole_lines();
        std::mem::swap(&mut self.held, &mut self.block);
        self.held.clear();
        self.held.push_str(&self.block[end..]);
        let (first, block) = (self.line, &self.block[..end]);
        self.line += memchr::memchr_iter(b'\n', block.as_bytes()).count() as u64;
        Ok(Some((first, block)))
    }

    /// Calls `visit` with the number and the trimmed text of each line. Its errors get the file and the line.
    pub(crate) fn each_line(
        &mut self,
        mut visit: impl FnMut(u64, &str) -> Result<(), String>,
    ) -> Result<(), Error> {
        let name = self.name.clone();
        while let Some((first, block)) = self.block()? {
            for (number, line) in (first..).zip(block.lines()) {
                visit(number, trim(line)).map_err(|cause| Error::line(&name, number, cause))?;
            }
        }
        Ok(())
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.held.len() {
            self.held.clear();
            self.taken = 0;
            if !self.receive() {
                let failure = self.failure.take();
                return failure.map_or(Ok(0), |error| Err(io::Error::other(error)));
            }
        }
        let count = (&self.held.as_bytes()[self.taken..]).read(buffer)?;
        self.taken += count;
        Ok(count)
    }
}

fn has_content(start: &str) -> bool {
    let whole = &start[..start.rfind('\n').unwrap_or(0)];
    let mut lines = whole.lines().map(trim);
    lines.any(|line| !line.is_empty() && !line.starts_with(['#', '%']))
}

/// Joins a thread whose channel has closed. If it panicked, that must not pass for the end of a file.
pub(crate) fn join(thread: &mut Option<JoinHandle<()>>) {
    if let Some(Err(panic)) = thread.take().map(JoinHandle::join) {
        std::panic::resume_unwind(panic);
    }
}

/// Files that were joined with `cat` have byte-order marks in the middle.
pub(crate) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || letter == '\u{feff}'
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}
