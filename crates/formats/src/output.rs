//! Where bytes go: compressed as the name says, and into place only when they are whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use rayon::prelude::*;
use tempfile::TempPath;

use crate::Error;

/// A file that replaces the one at its path, atomically, on [`commit`](Self::commit). If it is
/// dropped before that, the old file stays.
///
/// A name that ends in `.gz` or `.zst` is compressed. The path `-` is standard output. That, a
/// pipe and a device are written directly.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("notes.txt.gz");
/// let mut output = hypersparsify_formats::Output::create(&path)?;
/// output.write_all(b"whole or not at all\n")?;
/// assert!(!path.exists());
/// output.commit()?;
/// assert!(path.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Output {
    pub(crate) name: String,
    /// None for standard output.
    file: Option<File>,
    /// The temporary file and the path that it is to replace.
    pending: Option<(TempPath, PathBuf)>,
    /// Started by the first write after a commit, so that each commit ends a whole frame.
    encoder: Option<Encoder>,
    /// Whether the file holds nothing yet.
    empty: bool,
}

enum Encoder {
    Plain(io::BufWriter<Sink>),
    Gzip(Box<GzEncoder<Sink>>),
    Zstd(zstd::Encoder<'static, Sink>),
}

type Sink = Box<dyn Write + Send>;

impl Output {
    /// Starts a file that is to replace `path`.
    ///
    /// # Errors
    /// A path that cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self {
                name: "standard output".into(),
                file: None,
                pending: None,
                encoder: None,
                empty: true,
            });
        }
        let name = path.display().to_string();
        let (file, pending) = open(path).map_err(|error| Error::io(&name, error))?;
        Ok(Self {
            name,
            file: Some(file),
            pending,
            encoder: None,
            empty: true,
        })
    }

    /// Cuts the file at `path` to `length` bytes, to write on from there.
    pub(crate) fn reopen(path: &Path, length: u64) -> Result<Self, Error> {
        let name = path.display().to_string();
        let cut = |file: File| file.set_len(length).map(|()| file);
        let file = OpenOptions::new().append(true).open(path).and_then(cut);
        let file = Some(file.map_err(|error| Error::io(&name, error))?);
        Ok(Self {
            name,
            file,
            pending: None,
            encoder: None,
            empty: length == 0,
        })
    }

    /// Puts the file in place, once all of it is on the disk.
    ///
    /// # Errors
    /// A full disk, or a folder that cannot be written. The old file is then whole.
    pub fn commit(mut self) -> Result<(), Error> {
        self.publish().map(drop)
    }

    /// Commits what there is, and returns its length if it is a plain file. Writing may go on.
    pub(crate) fn publish(&mut self) -> Result<Option<u64>, Error> {
        self.try_publish()
            .map_err(|error| Error::io(&self.name, error))
    }

    fn try_publish(&mut self) -> io::Result<Option<u64>> {
        if self.empty {
            // A compressed file of no bytes would not be valid.
            self.writer()?;
        }
        match self.encoder.take() {
            Some(Encoder::Plain(mut writer)) => writer.flush()?,
            Some(Encoder::Gzip(encoder)) => encoder.finish()?.flush()?,
            Some(Encoder::Zstd(encoder)) => encoder.finish()?.flush()?,
            None => {}
        }
        let Some(file) = &self.file else {
            return Ok(None);
        };
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(None);
        }
        file.sync_all()?;
        if let Some((temporary, path)) = self.pending.take() {
            temporary.persist(&path).map_err(|failure| failure.error)?;
            // Makes the new name last through a power cut, where the system can sync a folder.
            File::open(folder(&path))
                .and_then(|folder| folder.sync_all())
                .ok();
        }
        Ok(Some(metadata.len()))
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        let encoder = match self.encoder.take() {
            Some(encoder) => encoder,
            None => self.start()?,
        };
        self.empty = false;
        Ok(match self.encoder.insert(encoder) {
            Encoder::Plain(writer) => writer,
            Encoder::Gzip(encoder) => encoder,
            Encoder::Zstd(encoder) => encoder,
        })
    }

    fn start(&self) -> io::Result<Encoder> {
        let sink: Sink = match &self.file {
            Some(file) => Box::new(file.try_clone()?),
            None => Box::new(io::stdout()),
        };
        Ok(match self.name.to_ascii_lowercase().rsplit_once('.') {
            Some((_, "gz")) => {
                Encoder::Gzip(Box::new(GzEncoder::new(sink, flate2::Compression::new(4))))
            }
            Some((_, "zst" | "zstd")) => {
                let mut encoder = zstd::Encoder::new(sink, 0)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
            _ => Encoder::Plain(io::BufWriter::with_capacity(64 << 10, sink)),
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.encoder.is_some() {
            self.writer()?.flush()
        } else {
            Ok(())
        }
    }
}

fn folder(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    // Renaming over the file behind /dev/stdout would cut it off from the shell that opened it.
    let descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stdout");
    if let Some(metadata) = &existing {
        // Also for a plain file: a rename would not notice that it is read-only.
        let file = OpenOptions::new().append(true).open(path)?;
        if !metadata.is_file() || descriptor {
            return Ok((file, None));
        }
    }
    // A symbolic link stays one, and its target is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let mut builder = tempfile::Builder::new();
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let (file, temporary) = builder
        .prefix(".hypersparsify-")
        .make_in(folder(&path), create)?
        .into_parts();
    if let Some(metadata) = existing {
        file.set_permissions(metadata.permissions())?;
    }
    Ok((file, Some((temporary, path))))
}

/// Writes the text that `render` appends for each of `count` items, rendered in parallel.
pub(crate) fn write_items(
    sink: &mut dyn Write,
    count: usize,
    render: impl Fn(&mut String, usize) + Sync,
) -> io::Result<()> {
    const TASK: usize = 1024;
    const ROUND: usize = 64 * TASK;
    for round in (0..count).step_by(ROUND) {
        let task = |start: usize| {
            let mut out = String::new();
            (start..count.min(start + TASK)).for_each(|item| render(&mut out, item));
            out
        };
        let texts: Vec<String> = (round..count.min(round + ROUND))
            .into_par_iter()
            .step_by(TASK)
            .map(task)
            .collect();
        texts
            .iter()
            .try_for_each(|text| sink.write_all(text.as_bytes()))?;
    }
    Ok(())
}
