//! Many short lists in one block of memory.

use std::ops::Index;

#[derive(Clone, Debug)]
pub(crate) struct Lists<Item> {
    items: Vec<Item>,
    /// One more than there are lists.
    starts: Vec<u32>,
}

impl<Item: Copy> Lists<Item> {
    /// `count` lists, from items that each name theirs. They keep their order.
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

impl<Item> Index<usize> for Lists<Item> {
    type Output = [Item];

    #[inline]
    fn index(&self, list: usize) -> &[Item] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
