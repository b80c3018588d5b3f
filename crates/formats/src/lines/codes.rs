//! Provisional numbers for labels, which threads can hand out at once.
//!
//! A code below `SMALL` is that integer label. From there to `KNOWN` it is a label that this block
//! met first, and above it is a vertex that was numbered before the block.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU32, Ordering};

use compact_str::CompactString;
use dashmap::DashMap;
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hypersparsify_engine::Vertex;

use crate::Labels;
use crate::label::{SMALL, small};

/// The limits on a block's bytes and on a hyperedge's rank keep its labels below this.
const KNOWN: u32 = 1 << 30;

/// The labels of a block that have no vertex yet, shared by the threads that parse it.
#[derive(Default)]
pub(crate) struct Unknown<'a> {
    codes: DashMap<Cow<'a, str>, u32, RandomState>,
    count: AtomicU32,
}

impl Unknown<'_> {
    pub(crate) fn into_numbering(self) -> Numbering {
        let mut keys = vec![CompactString::default(); self.count.into_inner() as usize];
        for (key, index) in self.codes {
            keys[index as usize] = key.as_ref().into();
        }
        Numbering {
            vertices: vec![None; keys.len()],
            keys,
        }
    }
}

/// One thread's way to codes.
pub(crate) struct Coder<'a, 'b> {
    known: &'b Labels,
    unknown: &'b Unknown<'a>,
    /// Spares frequent labels the shared map's locks. Bounded, so that it stays in the cache.
    recent: HashMap<&'a str, u32>,
    /// Keys whose codes are still to be filled in, with their positions.
    waiting: Vec<(usize, Cow<'a, str>)>,
}

impl<'a, 'b> Coder<'a, 'b> {
    pub(crate) fn new(known: &'b Labels, unknown: &'b Unknown<'a>) -> Self {
        Self {
            known,
            unknown,
            recent: HashMap::default(),
            waiting: Vec::new(),
        }
    }

    /// Appends the code of `key`, which is only a placeholder until [`settle`](Self::settle).
    #[inline]
    pub(crate) fn push(&mut self, key: Cow<'a, str>, codes: &mut Vec<u32>) {
        let number = small(&key);
        if number.is_none() {
            self.waiting.push((codes.len(), key));
        }
        codes.push(number.unwrap_or(0));
        if self.waiting.len() == 256 {
            self.settle(codes);
        }
    }

    /// With many labels, a look-up misses the cache in the table and again at the key. Short loops
    /// of independent steps let those misses overlap.
    pub(crate) fn settle(&mut self, codes: &mut [u32]) {
        let mut waiting = std::mem::take(&mut self.waiting);
        for (at, key) in &waiting {
            codes[*at] = self.known.guess(key).unwrap_or(Vertex::MAX);
        }
        waiting.retain(|(at, key)| {
            let guessed = self
                .known
                .keys()
                .get(codes[*at] as usize)
                .is_some_and(|found| found == key.as_ref());
            codes[*at] = codes[*at].wrapping_add(KNOWN);
            !guessed
        });
        for (at, key) in waiting.drain(..) {
            codes[at] = self.code(key);
        }
        self.waiting = waiting;
    }

    fn code(&mut self, key: Cow<'a, str>) -> u32 {
        if let Some(vertex) = self.known.find_key(&key) {
            return KNOWN + vertex;
        } else if let Some(&code) = self.recent.get(key.as_ref()) {
            return code;
        }
        let next = || self.unknown.count.fetch_add(1, Ordering::Relaxed);
        let code = SMALL + *self.unknown.codes.entry(key.clone()).or_insert_with(next);
        if let (Cow::Borrowed(key), ..2048) = (key, self.recent.len()) {
            self.recent.insert(key, code);
        }
        code
    }
}

/// Turns the codes of one block into vertices.
#[derive(Default)]
pub(crate) struct Numbering {
    keys: Vec<CompactString>,
    vertices: Vec<Option<Vertex>>,
}

impl Numbering {
    #[inline]
    pub(crate) fn vertex(&mut self, code: u32, labels: &mut Labels) -> Vertex {
        match code {
            ..SMALL => labels.intern_small(code),
            SMALL..KNOWN => {
                let index = (code - SMALL) as usize;
                *self.vertices[index].get_or_insert_with(|| labels.intern_key(&self.keys[index]))
            }
            KNOWN.. => code - KNOWN,
        }
    }

    /// To be called when labels have been released.
    pub(crate) fn forget(&mut self) {
        self.vertices.fill(None);
    }
}
