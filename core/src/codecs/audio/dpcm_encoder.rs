// SPDX-License-Identifier: MPL-2.0

//! An encoder for Bohemia's DPCM, which tracks the engine's sum: only its output is clamped.
//!
//! The deltas lie far apart, so the nearest code may leave a sum from which the next sample is out of reach.
//! Its neighbours are tried too, each followed by the nearest codes for the next few samples.

use once_cell::sync::Lazy;

use super::clamp16;
use super::dpcm::{WSS_BYTE_DELTAS, WSS_NIBBLE_DELTAS};

const SAMPLES_AHEAD: usize = 3;
/// The largest delta.
const REACH: i32 = 1 << 15;

struct Table {
    /// The distinct deltas in rising order, with their codes.
    deltas: Vec<(i32, u8)>,
    /// By difference, from `-REACH` on: the place of the nearest delta.
    nearest: Vec<u8>,
}

impl Table {
    fn new(deltas: impl Iterator<Item = (i32, u8)>) -> Self {
        let mut deltas: Vec<_> = deltas.collect();
        deltas.sort_unstable();
        deltas.dedup_by_key(|(delta, _)| *delta);
        let middles: Vec<_> = deltas.windows(2).map(|pair| pair[0].0 + pair[1].0).collect();
        let nearest = (-REACH..=REACH)
            .map(|difference| middles.partition_point(|&middle| middle < 2 * difference) as u8)
            .collect();
        Self { deltas, nearest }
    }

    #[inline(always)]
    fn nearest(&self, sample: i16, sum: i32) -> usize {
        self.nearest[((i32::from(sample) - sum).clamp(-REACH, REACH) + REACH) as usize].into()
    }
}

// Byte code 128 and nibble code 15 are not valid.
static BYTES: Lazy<Table> =
    Lazy::new(|| Table::new(WSS_BYTE_DELTAS.iter().copied().zip(0..=255).filter(|&(_, code)| code != 128)));
static NIBBLES: Lazy<Table> = Lazy::new(|| Table::new(WSS_NIBBLE_DELTAS.into_iter().zip(0..15)));

/// One channel.
#[derive(Clone)]
pub struct Encoder {
    table: &'static Table,
    sum: i32,
}

impl Encoder {
    pub fn new(has_nibbles: bool) -> Self {
        Self { table: if has_nibbles { &NIBBLES } else { &BYTES }, sum: 0 }
    }

    /// A code for each sample.
    pub fn encode(&mut self, samples: &[i16]) -> Vec<u8> {
        let (table, mut codes) = (self.table, Vec::with_capacity(samples.len()));
        let error = |sample: i16, sum: i32| i64::from(clamp16(sum) - i32::from(sample)).pow(2);
        for (index, &sample) in samples.iter().enumerate() {
            let nearest = table.nearest(sample, self.sum);
            let choices = [nearest, nearest.saturating_sub(1), (nearest + 1).min(table.deltas.len() - 1)];
            let mut sums = choices.map(|choice| self.sum + table.deltas[choice].0);
            let mut errors = sums.map(|sum| error(sample, sum));
            for &later in samples[index + 1..].iter().take(SAMPLES_AHEAD) {
                for (sum, total) in sums.iter_mut().zip(&mut errors) {
                    *sum += table.deltas[table.nearest(later, *sum)].0;
                    *total += error(later, *sum);
                }
            }
            // The choice rides in the low bits, so that the least is found without a branch.
            let best = (errors[0] << 2).min(errors[1] << 2 | 1).min(errors[2] << 2 | 2) as usize % 4;
            let (delta, code) = table.deltas[choices[best]];
            self.sum += delta;
            codes.push(code);
        }
        codes
    }
}
