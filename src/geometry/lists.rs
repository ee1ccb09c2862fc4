//! Many short lists in one block of memory.

use std::ops::{Index, Range};

#[derive(Clone, Debug)]
pub(crate) struct Lists<Item> {
    items: Vec<Item>,
    /// One more than there are lists.
    starts: Vec<u32>,
}

impl<Item: Copy> Lists<Item> {
    /// So many lists, from items that each name theirs. They keep their order.
    pub(crate) fn new(count: usize, entries: &[(usize, Item)]) -> Self {
        let mut starts: Vec<u32> = vec![0; count + 1];
        entries.iter().for_each(|entry| starts[entry.0] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items: Vec<Item> = entries.iter().map(|entry| entry.1).collect();
        for &(list, item) in entries.iter().rev() {
            starts[list] -= 1;
            items[starts[list] as usize] = item;
        }
        Self { items, starts }
    }
}

impl<Item> Lists<Item> {
    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Those of all the lists in turn.
    pub(crate) fn items(&self) -> &[Item] {
        &self.items
    }

    /// Where a list lies among them.
    #[inline]
    pub(crate) fn span(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }
}

impl<Item> Index<usize> for Lists<Item> {
    type Output = [Item];

    fn index(&self, list: usize) -> &[Item] {
        &self.items[self.span(list)]
    }
}
