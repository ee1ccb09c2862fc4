//! A queue that gives the least first, for keys that never fall far below the last one taken.

/// Keys this near each other count as equal.
const GRAIN: f32 = 0.25;
/// Keys beyond so many grains from the first wait until the buckets are empty.
const BUCKETS: usize = 1 << 14;

#[derive(Default)]
pub(super) struct BucketQueue {
    /// The last entry of each bucket, counted from 1.
    last: Vec<u32>,
    /// Each item, and the entry before it in its bucket.
    entries: Vec<(u32, u32)>,
    beyond: Vec<(f32, u32)>,
    least: f32,
    current: usize,
}

impl BucketQueue {
    /// Empties it, and then fills it with these keys and items.
    pub(super) fn restart(&mut self, items: &[(f32, u32)]) {
        self.last.clear();
        self.entries.clear();
        self.beyond.clear();
        (self.least, self.current) = (items.iter().map(|item| item.0).fold(f32::MAX, f32::min), 0);
        items.iter().for_each(|&(key, item)| self.push(key, item));
    }

    #[inline]
    pub(super) fn push(&mut self, key: f32, item: u32) {
        let bucket = (((key - self.least) / GRAIN) as usize).max(self.current);
        if bucket >= BUCKETS {
            self.beyond.push((key, item));
            return;
        }
        if bucket >= self.last.len() {
            self.last.resize(bucket + 1, 0);
        }
        self.entries.push((item, self.last[bucket]));
        self.last[bucket] = self.entries.len() as u32;
    }

    /// The item, and about its key.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<(f32, u32)> {
        loop {
            match self.last.get(self.current) {
                Some(0) => self.current += 1,
                Some(_) => break,
                None if self.beyond.is_empty() => return None,
                None => {
                    let beyond = std::mem::take(&mut self.beyond);
                    self.restart(&beyond);
                }
            }
        }
        let (item, before) = self.entries[self.last[self.current] as usize - 1];
        self.last[self.current] = before;
        Some((self.least + GRAIN * self.current as f32, item))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_come_out_by_their_keys_even_if_one_is_pushed_late() {
        let mut queue = BucketQueue::default();
        queue.restart(&[(30.0, 3), (10.0, 1), (9000.0, 5), (1e9, 7), (9001.0, 6), (20.0, 2)]);
        let first = [queue.pop(), queue.pop()];
        queue.push(11.0, 4);
        let rest = std::iter::from_fn(|| queue.pop());
        assert!(
            first.into_iter().flatten().chain(rest).map(|entry| entry.1).eq([1, 2, 4, 3, 5, 6, 7])
        );
    }
}
