//! The table between labels and vertex numbers.

use std::hash::BuildHasher;

use compact_str::CompactString;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hypersparsify_engine::Vertex;

use crate::Label;
use crate::label::{small, word_key};
use crate::limits::MAX_LABELS;

/// Numbers labels from 0, in order of first appearance.
///
/// ```
/// use hypersparsify_formats::{Label, Labels};
///
/// let mut labels = Labels::new();
/// assert_eq!(labels.intern(Label::Text("alice")), 0);
/// assert_eq!(labels.intern(Label::Integer(7)), 1);
/// assert_eq!(labels.find(Label::Text("7")), None);
/// assert_eq!(labels.get(0), Some(Label::Text("alice")));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// By vertex. An empty key marks a number that a replay has released.
    keys: Vec<CompactString>,
    /// Released numbers, descending, so that the lowest is used first.
    free: Vec<Vertex>,
    /// For a small integer, one more than its vertex, or 0.
    by_integer: Vec<Vertex>,
    by_key: HashTable<Vertex>,
    hasher: RandomState,
}

impl Labels {
    /// An empty table.
    pub fn new() -> Self {
        Self::default()
    }

    /// The vertex with this label. A new label gets the lowest number not in use.
    ///
    /// # Panics
    /// If the table already holds 2^31 labels, which take over 50 GB.
    pub fn intern(&mut self, label: Label<'_>) -> Vertex {
        self.intern_key(&label.key())
    }

    /// The vertex with this label, if there is one.
    pub fn find(&self, label: Label<'_>) -> Option<Vertex> {
        self.find_key(&label.key())
    }

    /// As [`find`](Self::find), but if there is no such label, 2 also finds "2" and "2" finds 2.
    /// That is for labels from elsewhere, since other tools and people do not keep the two apart.
    pub fn find_alike(&self, label: Label<'_>) -> Option<Vertex> {
        self.find(label).or_else(|| match label {
            Label::Integer(number) => self.find(Label::Text(&number.to_string())),
            Label::Text(text) => self.find(Label::from_word(&word_key(text))),
        })
    }

    /// The label of `vertex`, if it has one.
    pub fn get(&self, vertex: Vertex) -> Option<Label<'_>> {
        let key = self.keys.get(vertex as usize)?;
        (!key.is_empty()).then(|| Label::from_key(key))
    }

    /// The number of labels.
    pub fn len(&self) -> usize {
        self.keys.len() - self.free.len()
    }

    /// Whether there is no label.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The vertices, ascending, with their labels. Only a [`Replay`](crate::Replay) leaves gaps.
    pub fn iter(&self) -> impl Iterator<Item = (Vertex, Label<'_>)> {
        (0..self.keys.len() as Vertex).filter_map(|vertex| Some((vertex, self.get(vertex)?)))
    }

    /// The keys by vertex, with empty ones for the gaps.
    pub(crate) fn keys(&self) -> &[CompactString] {
        &self.keys
    }

    /// The table whose [`keys`](Self::keys) these are, unless one of them repeats.
    pub(crate) fn from_keys(keys: Vec<CompactString>) -> Option<Self> {
        let mut labels = Self {
            keys,
            ..Self::default()
        };
        for vertex in (0..labels.keys.len() as Vertex).rev() {
            match labels.keys[vertex as usize].as_str() {
                "" => labels.free.push(vertex),
                key if labels.find_key(key).is_some() => return None,
                _ => labels.index(vertex),
            }
        }
        Some(labels)
    }

    #[inline]
    pub(crate) fn find_key(&self, key: &str) -> Option<Vertex> {
        match small(key) {
            Some(number) => self.find_small(number),
            None => {
                let same = |&vertex: &Vertex| self.keys[vertex as usize] == key;
                self.by_key.find(self.hasher.hash_one(key), same).copied()
            }
        }
    }

    /// A vertex whose key probably is `key`, found without a look at any key.
    #[inline]
    pub(crate) fn guess(&self, key: &str) -> Option<Vertex> {
        self.by_key
            .find(self.hasher.hash_one(key), |_| true)
            .copied()
    }

    #[inline]
    fn find_small(&self, number: u32) -> Option<Vertex> {
        self.by_integer.get(number as usize)?.checked_sub(1)
    }

    #[inline]
    pub(crate) fn intern_key(&mut self, key: &str) -> Vertex {
        self.find_key(key).unwrap_or_else(|| self.add(key))
    }

    #[inline]
    pub(crate) fn intern_small(&mut self, number: u32) -> Vertex {
        self.find_small(number)
            .unwrap_or_else(|| self.add(itoa::Buffer::new().format(number)))
    }

    /// Releases the labels of the vertices that `used` does not mark.
    pub(crate) fn retain(&mut self, used: &[bool]) {
        self.by_key.retain(|vertex| used[*vertex as usize]);
        for (key, _) in self.keys.iter_mut().zip(used).filter(|(_, used)| !**used) {
            if let Some(number) = small(key) {
                self.by_integer[number as usize] = 0;
            }
            *key = CompactString::default();
        }
        self.keys.truncate(
            used.iter()
                .rposition(|&used| used)
                .map_or(0, |last| last + 1),
        );
        self.free = (0..self.keys.len() as Vertex)
            .rev()
            .filter(|&vertex| !used[vertex as usize])
            .collect();
    }

    #[cold]
    fn add(&mut self, key: &str) -> Vertex {
        let vertex = self.free.pop().unwrap_or_else(|| {
            assert!(self.keys.len() < MAX_LABELS, "more than 2^31 labels");
            self.keys.push(CompactString::default());
            self.keys.len() as Vertex - 1
        });
        self.keys[vertex as usize] = key.into();
        self.index(vertex);
        vertex
    }

    fn index(&mut self, vertex: Vertex) {
        if let Some(number) = small(&self.keys[vertex as usize]) {
            let number = number as usize;
            if number >= self.by_integer.len() {
                self.by_integer.resize(number + 1, 0);
            }
            self.by_integer[number] = vertex + 1;
        } else {
            let hash = |&vertex: &Vertex| self.hasher.hash_one(self.keys[vertex as usize].as_str());
            self.by_key.insert_unique(hash(&vertex), vertex, hash);
        }
    }
}

impl PartialEq for Labels {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}
