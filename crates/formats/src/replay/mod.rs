//! Applying a stream of updates to a sparsifier, in batches, in memory that follows the live hypergraph.

mod batch;
mod changes;
mod feed;
mod handles;
mod lookahead;
mod names;
mod reader;
mod resume;
mod roster;
mod seek;
mod send;
mod source;
mod updates;
mod warnings;

use std::io;
use std::path::Path;
use std::time::Duration;

use hypersparsify_engine::{Config, Hypergraph, Sparsifier};

use self::batch::Batch;
pub use self::changes::ChangeLog;
pub use self::reader::{BatchReader, ReadBatch};
use self::roster::Roster;
pub use self::updates::Updates;
use crate::dataset::used;
use crate::stream::{Bookmark, LogState};
use crate::{Dataset, Error, Labels, Progress, Schedule};

/// A sparsifier that follows a stream. The result is that of applying the updates in order.
///
/// ```
/// use hypersparsify_engine::{Config, Method};
/// use hypersparsify_formats::{Input, ReadOptions, Replay, Schedule, Updates};
///
/// let file = Input::bytes("log.updates", "+ m1 a -> b\n+ m2 b -> c\ncommit\n- m2\n+ m3 c -> a\n");
/// let mut updates = Updates::open(file, &ReadOptions::default())?;
/// let mut schedule = Schedule::default();
/// schedule.window = Some(1000);
/// let mut replay = Replay::new(Config::new(Method::Coreset), schedule)?;
/// while replay.step(&mut updates)? {
///     println!("{} changes", replay.sparsifier().changes().len());
/// }
/// assert_eq!((replay.progress().batches, replay.sparsifier().kept()), (2, 2));
/// # Ok::<(), hypersparsify_formats::Error>(())
/// ```
pub struct Replay {
    sparsifier: Sparsifier,
    labels: Labels,
    roster: Roster,
    schedule: Schedule,
    progress: Progress,
    bookmark: Bookmark,
    /// The bookmark in the previous input, which is saved instead until a new pipe has sent something.
    /// A writer that fails at once would otherwise make the replay forget what it has applied.
    previous: Option<Bookmark>,
    batch: Batch,
    /// The number of labels at which the unused ones are released.
    sweep_at: usize,
    log: Option<ChangeLog>,
    /// Where the change log stood in the checkpoint that this was resumed from.
    log_state: Option<LogState>,
    /// Whether a step or the change log failed, which leaves the roster or the log at odds with the sparsifier.
    failed: bool,
}

/// Fewer labels than this are not worth a sweep.
const LEAST_SWEEP: usize = 1 << 16;

impl std::fmt::Debug for Replay {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Replay")
            .field("sparsifier", &self.sparsifier)
            .field("schedule", &self.schedule)
            .field("progress", &self.progress)
            .finish_non_exhaustive()
    }
}

impl Replay {
    /// An empty sparsifier at the start of a stream.
    ///
    /// # Errors
    /// A setting outside its range, or a batch size or window of 0.
    pub fn new(config: Config, schedule: Schedule) -> Result<Self, Error> {
        Self::around(Sparsifier::new(config)?, schedule)
    }

    fn around(sparsifier: Sparsifier, schedule: Schedule) -> Result<Self, Error> {
        schedule.check()?;
        Ok(Self {
            sparsifier,
            labels: Labels::new(),
            roster: Roster::default(),
            schedule,
            progress: Progress::default(),
            bookmark: Bookmark::default(),
            previous: None,
            batch: Batch::default(),
            sweep_at: LEAST_SWEEP,
            log: None,
            log_state: None,
            failed: false,
        })
    }

    /// Applies the next batch. Returns false if there is none, because the stream has ended or
    /// has been [stopped](Updates::stop_on). A resumed replay first skips what it has applied.
    ///
    /// # Errors
    /// A bad update, with its line, or a stream other than the one that a checkpoint came from.
    /// The sparsifier is then as it was before the batch, and further steps are refused.
    ///
    /// A change log that is a pipe fails with [`io::ErrorKind::BrokenPipe`] when its reader closes.
    /// The batch has then been applied, and the replay can go on without the log.
    pub fn step(&mut self, updates: &mut Updates) -> Result<bool, Error> {
        self.wait(updates, Duration::MAX)?;
        if updates.feed.is_halted() {
            updates.feed.end_batch();
            return Ok(false);
        }
        if self.labels.len() >= self.sweep_at {
            self.sweep();
            updates.feed.forget_vertices();
        }
        self.failed = true;
        let applied = self.gather(updates)?;
        updates.feed.end_batch();
        if applied {
            self.apply()?;
        }
        (self.bookmark, self.failed) = (updates.feed.bookmark, false);
        if !applied && !updates.feed.is_stopped() {
            updates.check_ending()?;
        }
        if applied && let Some(log) = &mut self.log {
            let recorded = log.record(&self.sparsifier, &self.labels);
            self.check_log(recorded)?;
        }
        Ok(applied)
    }

    /// Waits until [`step`](Self::step) would not have to wait for the writer of a pipe or of a
    /// followed file, but at most for about `timeout`. Returns whether that is so. Either way the
    /// replay is between two batches, so it can be saved while its input is idle.
    ///
    /// A resumed replay first skips what it has applied, however long that takes.
    ///
    /// ```
    /// use std::io::Write;
    /// use std::time::Duration;
    ///
    /// use hypersparsify_engine::{Config, Method};
    /// use hypersparsify_formats::{Input, ReadOptions, Replay, Schedule, Updates};
    ///
    /// let (reader, mut writer) = std::io::pipe()?;
    /// let mut updates = Updates::open(Input::reader("log.updates", reader), &ReadOptions::default())?;
    /// let mut replay = Replay::new(Config::new(Method::Coreset), Schedule::default())?;
    /// writer.write_all(b"+ 1 a -> b\n")?;
    /// assert!(!replay.wait(&mut updates, Duration::from_millis(10))?);
    /// writer.write_all(b"commit\n")?;
    /// assert!(replay.wait(&mut updates, Duration::MAX)? && replay.step(&mut updates)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn wait(&mut self, updates: &mut Updates, timeout: Duration) -> Result<bool, Error> {
        self.check_whole()?;
        if !self.seek(updates)? && updates.feed.bookmark.position != self.bookmark.position {
            return Ok(true);
        }
        self.failed = true;
        let ready = updates
            .feed
            .await_batch(updates.rule(self.schedule)?, timeout)?;
        (self.bookmark, self.failed) = (updates.feed.bookmark, false);
        Ok(ready)
    }

    /// Writes the changes of every later batch to `path`, as `.updates` that fold to the
    /// sparsifier. The file appears at the first [`save`](Self::save) or at [`finish`](Self::finish).
    ///
    /// After a [`resume`](Self::resume), the log that the checkpoint knows is cut back to where it
    /// stood then and continued, and the result is true. Any other file is started afresh.
    ///
    /// # Errors
    /// A path that cannot be written.
    pub fn log_changes(&mut self, path: impl AsRef<Path>) -> Result<bool, Error> {
        let log_state = self
            .log_state
            .take()
            .filter(|log_state| log_state.fits(path.as_ref()));
        let continued = log_state.is_some();
        self.log = Some(ChangeLog::open(
            path.as_ref(),
            log_state,
            &self.sparsifier,
            &self.labels,
        )?);
        Ok(continued)
    }

    /// Completes the change log, if there is one, and gives it its name. Later batches extend it.
    ///
    /// # Errors
    /// A full disk.
    pub fn finish(&mut self) -> Result<(), Error> {
        let finished = self.log.as_mut().map_or(Ok(()), ChangeLog::finish);
        self.check_log(finished)
    }

    /// Passes on the `outcome` of writing the change log. A log whose reader has gone is given up.
    /// After any other failure the log may lack a part, so no checkpoint may vouch for it.
    fn check_log<T>(&mut self, outcome: Result<T, Error>) -> Result<T, Error> {
        match &outcome {
            Ok(_) => {}
            Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
                self.log = None
            }
            Err(_) => self.failed = true,
        }
        outcome
    }

    /// The sparsifier, as of the last batch.
    pub fn sparsifier(&self) -> &Sparsifier {
        &self.sparsifier
    }

    /// The labels of the live vertices, and of some that have gone. A number whose label has been
    /// released is used again, so look a vertex up before the next step.
    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// The schedule in force.
    pub fn schedule(&self) -> Schedule {
        self.schedule
    }

    /// The counts so far.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The sparsifier with the labels of its vertices, ready to be written.
    pub fn dataset(&self) -> Dataset {
        dataset_of(self.sparsifier.sparsifier(), &self.labels)
    }

    /// A sweep costs the live size, and at least as many new labels pay for it.
    fn sweep(&mut self) {
        let live = self.sparsifier.snapshot().hyperedges;
        release(&mut self.labels, &live);
        self.sweep_at = self.labels.len() + LEAST_SWEEP.max(self.labels.len()).max(live.len());
    }

    fn check_whole(&self) -> Result<(), Error> {
        if self.failed {
            return Err(Error::argument(
                "replay",
                "has failed in the middle of a batch; resume it from a checkpoint",
            ));
        }
        Ok(())
    }
}

/// `hypergraph` with those of `labels` that it uses.
pub fn dataset_of(hypergraph: Hypergraph, labels: &Labels) -> Dataset {
    let mut labels = labels.clone();
    release(&mut labels, &hypergraph);
    Dataset {
        hypergraph,
        labels,
        ..Dataset::default()
    }
}

fn release(labels: &mut Labels, live: &Hypergraph) {
    labels.retain(&used(live, labels.keys().len()));
}
