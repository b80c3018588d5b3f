//! A hash table from keys that are stored elsewhere to their positions there.
//!
//! With millions of keys, nearly all the time of a look-up is the wait for memory. This table lets
//! a caller [prefetch](Index::prefetch) the slots of the keys to come, so that those waits overlap,
//! and it grows without reading any key. `hashbrown` offers neither.
//!
//! It uses linear probing. A key's first slot is given by the top bits of its [`Tag`].

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::quality::RandomState;
use hypersparsify_engine::Hyperedge;

use crate::prefetch::prefetch;

/// How many keys to [prefetch](Index::prefetch) at once.
pub(crate) const GROUP: usize = 128;

/// At the highest load, some 97% of the keys lie within this many slots from their first.
const NEAR: usize = 4;

/// Its seed is drawn for each process, so it is hard to write a file that collides. One seed serves all
/// tables, which lets a parser's threads make tags for a table that they cannot see.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// A hash of a key. It is even, which sets it apart from the tag of an empty slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tag(u32);

impl Tag {
    #[inline]
    pub(crate) fn of(key: &str) -> Self {
        let mut hasher = HASHER.build_hasher();
        hasher.write(key.as_bytes());
        Self(hasher.finish() as u32 & !1)
    }

    #[inline]
    pub(crate) fn of_sides(edge: Hyperedge<'_>) -> Self {
        Self(HASHER.hash_one((edge.tail, edge.head)) as u32 & !1)
    }
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    tag: Tag,
    position: u32,
}

const EMPTY: Slot = Slot {
    tag: Tag(u32::MAX),
    position: u32::MAX,
};

#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// A power of two of them, at most half in use. No empty slot lies between a key's first slot
    /// and the one that holds it.
    slots: Vec<Slot>,
    len: usize,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            slots: vec![EMPTY; 16],
            len: 0,
        }
    }
}

impl Index {
    /// Starts loading the slots at which the searches for `tags` begin. A prefetch holds the processor
    /// up while its address is translated, and only those in one tight loop share that wait.
    #[inline]
    pub(crate) fn prefetch(&self, tags: impl IntoIterator<Item = Tag>) {
        for first in tags.into_iter().map(|tag| self.first_slot(tag)) {
            prefetch(&self.slots, first);
            prefetch(&self.slots, first + NEAR - 1);
        }
    }

    /// The position with this tag that `holds_key` accepts.
    #[inline]
    pub(crate) fn find(&self, tag: Tag, holds_key: impl Fn(u32) -> bool) -> Option<u32> {
        let at = self.search(tag, holds_key).ok()?;
        Some(self.slots[at].position)
    }

    /// The position that probably holds the key with this tag, or `u32::MAX`. It reads no key, and
    /// does not branch on the slots, so the guesses of a loop wait for memory together.
    #[inline]
    pub(crate) fn guess(&self, tag: Tag) -> u32 {
        let near = self.slots[self.first_slot(tag)..].first_chunk::<NEAR>();
        let if_same = |slot: &Slot| slot.position | u32::from(slot.tag != tag).wrapping_neg();
        near.map_or(u32::MAX, |near| {
            near.iter().map(if_same).fold(u32::MAX, u32::min)
        })
    }

    /// As [`find`](Self::find), but a key that is missing is entered with `position`.
    #[inline]
    pub(crate) fn find_or_insert(
        &mut self,
        tag: Tag,
        holds_key: impl Fn(u32) -> bool,
        position: u32,
    ) -> Option<u32> {
        match self.search(tag, holds_key) {
            Ok(at) => return Some(self.slots[at].position),
            Err(empty) => self.slots[empty] = Slot { tag, position },
        }
        self.len += 1;
        if 2 * self.len > self.slots.len() {
            self.grow();
        }
        None
    }

    /// As [`find`](Self::find), and takes the key out.
    #[inline]
    pub(crate) fn remove(&mut self, tag: Tag, holds_key: impl Fn(u32) -> bool) -> Option<u32> {
        let mut hole = self.search(tag, holds_key).ok()?;
        let position = self.slots[hole].position;
        // A later key whose search passes the hole would no longer be found, so it moves into it.
        let mut at = self.wrap(hole + 1);
        while self.slots[at].tag != EMPTY.tag {
            let displacement = self.wrap(at.wrapping_sub(self.first_slot(self.slots[at].tag)));
            if displacement >= self.wrap(at.wrapping_sub(hole)) {
                self.slots[hole] = self.slots[at];
                hole = at;
            }
            at = self.wrap(at + 1);
        }
        self.slots[hole] = EMPTY;
        self.len -= 1;
        Some(position)
    }

    /// The slot of the key, or else the empty one at which the search ends.
    #[inline]
    fn search(&self, tag: Tag, holds_key: impl Fn(u32) -> bool) -> Result<usize, usize> {
        let mut at = self.first_slot(tag);
        loop {
            let slot = self.slots[at];
            if slot.tag == tag && holds_key(slot.position) {
                return Ok(at);
            } else if slot.tag == EMPTY.tag {
                return Err(at);
            }
            at = self.wrap(at + 1);
        }
    }

    /// The slots are nearly in the order of their tags, so both tables are passed from left to right.
    #[cold]
    fn grow(&mut self) {
        let doubled = vec![EMPTY; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, doubled) {
            if slot.tag != EMPTY.tag
                && let Err(empty) = self.search(slot.tag, |_| false)
            {
                self.slots[empty] = slot;
            }
        }
    }

    #[inline]
    fn first_slot(&self, tag: Tag) -> usize {
        ((u128::from(tag.0) * self.slots.len() as u128) >> 32) as usize
    }

    #[inline]
    fn wrap(&self, at: usize) -> usize {
        at & (self.slots.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Keys are their own positions. They share 8 tags, the last of which makes searches wrap around.
    #[test]
    fn colliding_keys_are_kept_as_a_set_keeps_them() {
        let tag = |key: u32| Tag((key % 8) << 29 | 0x1fff_fffe);
        let (mut index, mut present) = (Index::default(), [false; 100]);
        for step in 0..5000u32 {
            let key = xxhash_rust::xxh3::xxh3_64(&step.to_le_bytes()) as u32 % 100;
            let was = present[key as usize].then_some(key);
            present[key as usize] = step % 3 > 0;
            let found = match present[key as usize] {
                true => index.find_or_insert(tag(key), |other| other == key, key),
                false => index.remove(tag(key), |other| other == key),
            };
            assert_eq!(found, was);
            for (key, present) in (0..).zip(present) {
                let found = index.find(tag(key), |other| other == key);
                assert_eq!(found, present.then_some(key), "after step {step}");
            }
        }
    }
}
