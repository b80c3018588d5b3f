//! The values of a payload: unsigned LEB128 integers, little-endian floats, and lists of them.

use compact_str::CompactString;

pub(super) struct Writer<'a>(pub(super) &'a mut Vec<u8>);

impl Writer<'_> {
    #[inline]
    pub(super) fn integer(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    pub(super) fn float(&mut self, value: f64) {
        self.0.extend(value.to_le_bytes());
    }

    pub(super) fn time(&mut self, value: i128) {
        self.0.extend(value.to_le_bytes());
    }

    pub(super) fn text(&mut self, text: &str) {
        self.integer(text.len() as u64);
        self.0.extend(text.as_bytes());
    }

    pub(super) fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.integer(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    /// An ascending list, as differences.
    pub(super) fn ascending(&mut self, values: impl ExactSizeIterator<Item = u64>) {
        self.integer(values.len() as u64);
        let mut last = 0;
        values.for_each(|value| self.integer(value - std::mem::replace(&mut last, value)));
    }
}

/// Every method gives `None` if the bytes do not hold what it reads.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl Reader<'_> {
    pub(super) fn integer(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    /// An integer that is counted up from, and so must be far from overflow.
    pub(super) fn counter(&mut self) -> Option<u64> {
        self.integer().filter(|&count| count < 1 << 62)
    }

    pub(super) fn float(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    pub(super) fn time(&mut self) -> Option<i128> {
        Some(i128::from_le_bytes(
            self.0.split_off(..16)?.try_into().ok()?,
        ))
    }

    pub(super) fn text(&mut self) -> Option<CompactString> {
        let length = usize::try_from(self.integer()?).ok()?;
        CompactString::from_utf8(self.0.split_off(..length)?).ok()
    }

    /// The list grows with the bytes read, whatever length it claims.
    pub(super) fn list<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        (0..self.integer()?).map(|_| read(self)).collect()
    }

    pub(super) fn ascending<T: TryFrom<u64>>(&mut self) -> Option<Vec<T>> {
        let mut last = 0u64;
        self.list(|reader| {
            last = last.checked_add(reader.integer()?)?;
            last.try_into().ok()
        })
    }
}
