//! A fixed set of words, such as the names of properties.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

pub(crate) struct Words {
    spaced: &'static str,
    set: OnceLock<FxHashSet<&'static str>>,
}

impl Words {
    /// From words with a space between each two.
    pub(crate) const fn new(spaced: &'static str) -> Self {
        Self { spaced, set: OnceLock::new() }
    }

    pub(crate) fn has(&self, word: &str) -> bool {
        self.set.get_or_init(|| self.spaced.split(' ').collect()).contains(word)
    }
}
