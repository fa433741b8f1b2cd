// SPDX-License-Identifier: MPL-2.0

//! Canonical prefix codes: shorter ones first, and within a length by symbol.

const LONGEST: usize = 16;

#[derive(Default)]
pub struct Code {
    /// By length, from 1.
    counts: [usize; LONGEST],
    symbols: Vec<usize>,
    /// It takes no bits.
    only: Option<usize>,
}

impl Code {
    /// A length of 0 leaves its symbol out. The code need not be complete.
    pub fn new(lengths: &[usize]) -> Option<Self> {
        let mut code =
            Self { symbols: (0..lengths.len()).filter(|&symbol| lengths[symbol] > 0).collect(), ..Self::default() };
        code.symbols.sort_by_key(|&symbol| lengths[symbol]);
        for &symbol in &code.symbols {
            *code.counts.get_mut(lengths[symbol] - 1)? += 1;
        }
        Some(code)
    }

    pub fn of_one(symbol: usize) -> Self {
        Self { only: Some(symbol), ..Self::default() }
    }

    /// `bit` gives the highest first.
    pub fn read(&self, bit: impl FnMut() -> Option<usize>) -> Option<usize> {
        self.only.or_else(|| self.symbols.get(read_place(&self.counts, bit)?).copied())
    }
}

/// The place of the next code among all. `counts` has the number of codes of each length.
pub fn read_place(counts: &[usize], mut bit: impl FnMut() -> Option<usize>) -> Option<usize> {
    let (mut code, mut shorter) = (0, 0);
    for &count in counts {
        code = 2 * code + bit()?;
        if code < count {
            return Some(shorter + code);
        }
        code -= count;
        shorter += count;
    }
    None
}
