//! The slot and the weight of every live id.
//!
//! Ids count up, so a stale one never names a later hyperedge. A page holds 512 consecutive ids. It
//! packs itself when half of it is dead and goes when all is, so memory follows the live ids.

use bytemuck::Zeroable;

use super::slot::Slot;
use crate::{EdgeId, memory, par};

const PAGE: u64 = 512;
const DEAD: Slot = Slot::MAX;

/// What one id stands for.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, packed(4))]
pub(super) struct Entry {
    pub(super) weight: f64,
    pub(super) slot: Slot,
}

#[derive(Clone, Default)]
struct Page {
    number: u64,
    /// A bit for each id that has an entry, live or dead.
    present: [u64; PAGE as usize / 64],
    /// Whether some id below the last has no entry.
    gaps: bool,
    live: usize,
    entries: Vec<Entry>,
}

impl Page {
    /// With live entries for its first ids.
    fn without_gaps(number: u64, entries: Vec<Entry>) -> Self {
        let ones = |word: usize| entries.len().saturating_sub(64 * word).min(64) as u32;
        Self {
            number,
            present: std::array::from_fn(|word| u64::MAX.unbounded_shr(64 - ones(word))),
            gaps: false,
            live: entries.len(),
            entries,
        }
    }

    #[inline]
    fn position(&self, id: u64) -> Option<usize> {
        let offset = (id % PAGE) as usize;
        let (word, bit) = (offset / 64, 1 << (offset % 64));
        if self.present[word] & bit == 0 {
            return None;
        }
        let position = if self.gaps {
            let earlier: u32 = self.present[..word]
                .iter()
                .map(|word| word.count_ones())
                .sum();
            (earlier + (self.present[word] & (bit - 1)).count_ones()) as usize
        } else {
            offset
        };
        (self.entries[position].slot != DEAD).then_some(position)
    }

    #[inline]
    fn push(&mut self, id: u64, entry: Entry) {
        let offset = (id % PAGE) as usize;
        self.gaps |= offset != self.entries.len();
        self.present[offset / 64] |= 1 << (offset % 64);
        self.entries.push(entry);
        self.live += 1;
    }

    #[inline]
    fn kill(&mut self, id: u64) {
        if let Some(position) = self.position(id) {
            self.entries[position].slot = DEAD;
            self.live -= 1;
        }
    }

    #[inline]
    fn pack_if_sparse(&mut self) {
        if self.live * 2 < self.entries.len() {
            let entries = Vec::with_capacity(self.live);
            let mut packed = Self {
                number: self.number,
                entries,
                ..Self::default()
            };
            self.iter()
                .take(self.live)
                .for_each(|(id, entry)| packed.push(id.0, entry));
            par::cost::steps(self.entries.len());
            *self = packed;
        }
    }

    fn iter(&self) -> impl Iterator<Item = (EdgeId, Entry)> {
        let words = self.present.iter().enumerate();
        let offsets = words.flat_map(|(index, &word)| crate::bits::ones(word, index));
        let ids = offsets.map(|offset| EdgeId(self.number * PAGE + offset as u64));
        ids.zip(self.entries.iter().copied())
            .filter(|(_, entry)| entry.slot != DEAD)
    }
}

#[derive(Clone, Default)]
pub(super) struct Ledger {
    pages: Vec<Page>,
    /// Pages that went empty since the last sweep.
    emptied: usize,
    pub(super) next_id: u64,
    pub(super) live: usize,
}

impl Ledger {
    /// Counting back from the last page finds a page at once, unless later ones have gone.
    #[inline]
    fn page_of(&self, id: u64) -> Option<usize> {
        let number = id / PAGE;
        let back = self.pages.last()?.number.checked_sub(number)?;
        let guess = (self.pages.len() as u64 - 1).saturating_sub(back) as usize;
        if self.pages[guess].number == number {
            return Some(guess);
        }
        self.pages
            .binary_search_by_key(&number, |page| page.number)
            .ok()
    }

    #[inline(always)]
    pub(super) fn get(&self, id: EdgeId) -> Option<Entry> {
        let page = &self.pages[self.page_of(id.0)?];
        Some(page.entries[page.position(id.0)?])
    }

    /// Changes the weight of a live id.
    pub(super) fn set_weight(&mut self, id: EdgeId, weight: f64) {
        if let Some(page) = self.page_of(id.0).map(|index| &mut self.pages[index])
            && let Some(position) = page.position(id.0)
        {
            page.entries[position].weight = weight;
        }
    }

    /// Files `entry` under the next id.
    #[inline]
    pub(super) fn push(&mut self, entry: Entry) {
        let number = self.next_id / PAGE;
        if self.pages.last().is_none_or(|page| page.number != number) {
            self.pages.push(Page {
                number,
                ..Page::default()
            });
        }
        let last = self.pages.len() - 1;
        self.pages[last].push(self.next_id, entry);
        self.next_id += 1;
        self.live += 1;
    }

    /// Files `len` entries under the next ids.
    pub(super) fn extend(&mut self, len: usize, entry: impl Fn(usize) -> Entry + Sync) {
        let to_border = len.min((self.next_id.next_multiple_of(PAGE) - self.next_id) as usize);
        (0..to_border).for_each(|item| self.push(entry(item)));
        par::cost::steps(to_border);
        let (first_id, rest) = (self.next_id, len - to_border);
        let first_page = self.pages.len();
        par::extend(&mut self.pages, rest.div_ceil(PAGE as usize), |_| {
            Page::default()
        });
        par::chunks_mut(&mut self.pages[first_page..], 4, |start, pages| {
            for (index, page) in (start..).zip(pages) {
                let items = index * PAGE as usize..rest.min((index + 1) * PAGE as usize);
                par::cost::steps(items.len());
                let entries = items.map(|item| entry(to_border + item)).collect();
                *page = Page::without_gaps(first_id / PAGE + index as u64, entries);
            }
        });
        self.next_id += rest as u64;
        self.live += rest;
    }

    /// Removes a live id.
    #[inline]
    pub(super) fn remove(&mut self, id: EdgeId) {
        if let Some(page) = self.page_of(id.0).map(|index| &mut self.pages[index]) {
            page.kill(id.0);
            page.pack_if_sparse();
            let emptied = usize::from(page.live == 0);
            self.note_removed(1, emptied);
        }
    }

    /// Removes live ids, given in ascending order.
    pub(super) fn remove_sorted(&mut self, ids: &[EdgeId]) {
        let page_of = |id: EdgeId| self.page_of(id.0).expect("the ids were checked");
        let paged = par::tabulate(ids.len(), |item| (page_of(ids[item]), ids[item]));
        let emptied = par::update_sorted(
            &mut self.pages,
            &paged,
            |id| id.0,
            |mut pages, paged| {
                let mut emptied = 0;
                for run in paged.chunk_by(|a, b| a.0 == b.0) {
                    let page = &mut pages[run[0].0];
                    run.iter().for_each(|(_, id)| page.kill(id.0));
                    page.pack_if_sparse();
                    emptied += usize::from(page.live == 0);
                }
                emptied
            },
        );
        self.note_removed(ids.len(), par::sum(emptied.len(), |piece| emptied[piece]));
    }

    #[inline]
    fn note_removed(&mut self, ids: usize, emptied: usize) {
        self.live -= ids;
        self.emptied += emptied;
        if self.emptied * 2 > self.pages.len() {
            par::cost::steps(self.pages.len());
            self.pages.retain(|page| page.live > 0);
            self.pages.shrink_to(2 * self.pages.len() + 4);
            self.emptied = 0;
        }
    }

    pub(super) fn renumber(&mut self, new_slot: impl Fn(Slot) -> Slot + Sync) {
        par::chunks_mut(&mut self.pages, 4, |_, pages| {
            for page in pages {
                par::cost::steps(page.entries.len());
                let live = page.entries.iter_mut().filter(|entry| entry.slot != DEAD);
                live.for_each(|entry| entry.slot = new_slot(entry.slot));
            }
        });
    }

    /// The live ids, ascending.
    pub(super) fn iter(&self) -> impl Iterator<Item = (EdgeId, Entry)> {
        self.pages.iter().flat_map(Page::iter)
    }

    pub(super) fn bytes(&self) -> usize {
        let entries: usize = self
            .pages
            .iter()
            .map(|page| memory::bytes(&page.entries))
            .sum();
        entries + memory::bytes(&self.pages)
    }
}
