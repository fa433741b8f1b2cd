// SPDX-License-Identifier: MPL-2.0

//! Saved decoder states, spread evenly within a fixed memory budget.

use std::collections::BTreeMap;

pub struct Checkpoints<T> {
    /// By position, with each one's size in memory.
    saved: BTreeMap<u64, (T, usize)>,
    spacing: u64,
    memory_size: usize,
    budget: usize,
}

impl<T> Checkpoints<T> {
    pub fn new(spacing: u64, budget: usize) -> Self {
        Self { saved: BTreeMap::new(), spacing, memory_size: 0, budget }
    }

    /// The last one before `position`.
    pub fn before(&self, position: u64) -> Option<(u64, &T)> {
        self.saved.range(..position).next_back().map(|(&position, (state, _))| (position, state))
    }

    /// Saves the state unless its stretch of the timeline has one. The first stretch needs none.
    pub fn offer(&mut self, position: u64, memory_size: usize, state: impl FnOnce() -> T) {
        let stretch = position - position % self.spacing;
        let is_covered = self.saved.range(stretch..stretch.saturating_add(self.spacing)).next().is_some();
        if stretch == 0 || is_covered || memory_size > self.budget {
            return;
        }
        self.saved.insert(position, (state(), memory_size));
        self.memory_size += memory_size;
        while self.memory_size > self.budget {
            self.thin();
        }
    }

    fn thin(&mut self) {
        self.spacing = self.spacing.saturating_mul(2);
        let mut last_stretch = 0;
        self.saved.retain(|position, _| std::mem::replace(&mut last_stretch, position / self.spacing) != last_stretch);
        self.memory_size = self.saved.values().map(|(_, memory_size)| memory_size).sum();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_within_its_budget_and_evenly_spread() {
        let mut checkpoints = Checkpoints::new(10, 1000);
        for position in 0..100_000 {
            checkpoints.offer(position, 10, || position);
            assert!(checkpoints.memory_size <= 1000);
        }
        for target in (2000..100_000).step_by(777) {
            let distance = checkpoints.before(target).map(|(_, saved)| target - saved);
            assert!(distance.is_some_and(|distance| distance <= 2000), "{distance:?} before {target}");
        }
    }
}
