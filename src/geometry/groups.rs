//! Gathering things that belong together (union and find).

/// The numbers below some count, in groups that can be joined.
#[derive(Debug)]
pub(crate) struct Groups(Vec<usize>);

impl Groups {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub(crate) fn members(&self) -> usize {
        self.0.len()
    }

    /// The lowest number in the group of `member`.
    pub(crate) fn first(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// Every group's members, all in ascending order.
    pub(crate) fn into_lists(mut self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.0.len()];
        for member in 0..lists.len() {
            lists[self.first(member)].push(member);
        }
        lists.retain(|list| !list.is_empty());
        lists
    }
}
