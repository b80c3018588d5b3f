//! The ids that a stream calls the entries of a [`Roster`](super::Roster) by.
//!
//! Entries are added at the back and leave at the front. A deleted one stays until it is the
//! first, and the roster says through `is_live` which positions are still in use.

use std::collections::VecDeque;

use compact_str::{CompactString, ToCompactString};

use crate::index::{GROUP, Index, Tag};
use crate::lines::{Kind, Step};
use crate::prefetch::prefetch_whole;

/// The key of an id, with its tag. An empty key is no id.
#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) key: &'a str,
    pub(super) tag: Tag,
}

impl<'a> From<&'a str> for Name<'a> {
    fn from(key: &'a str) -> Self {
        let tag = Tag::of(key);
        Self { key, tag }
    }
}

#[derive(Default)]
pub(super) enum Names {
    /// No entry has an id.
    #[default]
    Absent,
    /// The ids are integers that count up from `first`, so each tells its position. A stream that
    /// numbers its insertions so costs no memory here, and no cache miss.
    Counted {
        first: u64,
    },
    Listed(List),
}

#[derive(Default)]
pub(super) struct List {
    keys: VecDeque<CompactString>,
    /// For each live id, its position plus `left`, modulo 2^32. That stays as entries leave.
    index: Index,
    /// The entries that have left at the front, modulo 2^32.
    left: u32,
}

impl Names {
    /// Names a new entry behind the `len` that there are, unless `name` is live.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        name: Name<'_>,
        len: usize,
        is_live: impl Fn(usize) -> bool,
    ) -> bool {
        match self {
            Self::Listed(list) => list.push(name),
            Self::Absent if name.key.is_empty() => true,
            Self::Counted { first } if count(name.key) == Some(*first + len as u64) => true,
            _ => self.push_in_another_form(name, len, is_live),
        }
    }

    /// [`push`](Self::push) for a name that does not fit the present form.
    #[cold]
    fn push_in_another_form(
        &mut self,
        name: Name<'_>,
        len: usize,
        is_live: impl Fn(usize) -> bool,
    ) -> bool {
        if let (0, Some(first)) = (len, count(name.key)) {
            *self = Self::Counted { first };
            return true;
        }
        let mut list = List::default();
        for at in 0..len {
            let key = if is_live(at) { self.key(at) } else { "".into() };
            list.push(key.as_str().into());
        }
        let is_new = list.push(name);
        *self = Self::Listed(list);
        is_new
    }

    /// The position of the live entry with this name, which the caller then deletes.
    #[inline]
    pub(super) fn remove(
        &mut self,
        name: Name<'_>,
        is_live: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        match self {
            Self::Absent => None,
            Self::Counted { first } => {
                let at = count(name.key)?.checked_sub(*first)?;
                usize::try_from(at).ok().filter(|&at| is_live(at))
            }
            Self::Listed(List { keys, index, left }) => {
                let position = |value: u32| value.wrapping_sub(*left) as usize;
                let holds_key = |value| keys[position(value)] == name.key;
                index.remove(name.tag, holds_key).map(position)
            }
        }
    }

    /// As [`remove`](Self::remove), for the first entry. Returns whether it had an id.
    #[inline]
    pub(super) fn remove_first(&mut self) -> bool {
        let Self::Listed(List { keys, index, left }) = self else {
            return matches!(self, Self::Counted { .. });
        };
        if (*left as usize).is_multiple_of(GROUP) {
            index.prefetch(keys.iter().take(GROUP).map(|key| Tag::of(key)));
        }
        let first = |value| value == *left;
        index.remove(Tag::of(&keys[0]), first).is_some()
    }

    /// Lets the first entry leave, once it has been removed.
    #[inline]
    pub(super) fn pop_front(&mut self) {
        match self {
            Self::Absent => {}
            Self::Counted { first } => *first += 1,
            Self::Listed(list) => {
                list.keys.pop_front();
                list.left = list.left.wrapping_add(1);
            }
        }
    }

    /// The key of the id of the live entry at a position.
    pub(super) fn key(&self, at: usize) -> CompactString {
        match self {
            Self::Absent => CompactString::default(),
            Self::Counted { first } => (first + at as u64).to_compact_string(),
            Self::Listed(list) => list.keys[at].clone(),
        }
    }

    /// Starts loading what `steps` will read: their slots, and the keys that deletions find there.
    pub(super) fn prefetch(&self, steps: &[Step]) {
        let Self::Listed(List { keys, index, left }) = self else {
            return;
        };
        index.prefetch(steps.iter().map(|step| step.tag));
        let deletions = steps.iter().filter(|step| step.kind == Kind::Delete);
        for value in deletions.map(|step| index.guess(step.tag)) {
            if let Some(key) = keys.get(value.wrapping_sub(*left) as usize) {
                prefetch_whole(key);
            }
        }
    }
}

impl List {
    #[inline]
    fn push(&mut self, name: Name<'_>) -> bool {
        let next = self.left.wrapping_add(self.keys.len() as u32);
        let holds_key = |value: u32| self.keys[value.wrapping_sub(self.left) as usize] == name.key;
        let is_new =
            name.key.is_empty() || (self.index.find_or_insert(name.tag, holds_key, next)).is_none();
        if is_new {
            self.keys.push_back(name.key.into());
        }
        is_new
    }
}

/// The integer that `key` stands for, if it is not negative and is short enough to count on from.
#[inline]
fn count(key: &str) -> Option<u64> {
    let is_integer = matches!(key.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) && key.len() <= 18;
    is_integer.then(|| key.parse().ok()).flatten()
}
