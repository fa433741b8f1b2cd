// SPDX-License-Identifier: MPL-2.0

//! Tells Sierra's two 8-bit tables apart. The engine decided that, so the file does not say.

use std::cmp::Ordering;
use std::ops::Range;

use crate::codecs::audio::dpcm::DeltaTable;
use crate::error::Result;
use crate::source::Source;

pub const USUAL_TABLE: DeltaTable = DeltaTable::Old;
pub const LONGEST_TRIAL: u64 = 65536;
/// How much to sum at first, and again if that much is silence.
const TRIALS: [u64; 3] = [1024, 8192, LONGEST_TRIAL];
/// Below this many bytes the wrong table has had little time to drift.
const SHORT_CLIP: u64 = 256;

pub struct Chooser {
    forced: Option<DeltaTable>,
    /// The volume's earlier clips for the new table, less those for the old.
    votes: i64,
}

impl Chooser {
    pub fn new(forced: Option<DeltaTable>) -> Self {
        Self { forced, votes: 0 }
    }

    pub fn choose(
        &mut self,
        source: &Source,
        data: Range<u64>,
        is_stereo: bool,
        last_resort: DeltaTable,
    ) -> Result<DeltaTable> {
        // Only the later engines have 8-bit stereo.
        if let Some(table) = self.forced.or(is_stereo.then_some(DeltaTable::New)) {
            return Ok(table);
        }
        let (majority, length) = (favoured(self.votes.cmp(&0)), data.end - data.start);
        if let Some(table) = majority
            && length < SHORT_CLIP
        {
            return Ok(table);
        }
        for trial in TRIALS {
            let bytes = source.read(data.start, trial.min(length) as usize)?;
            if let Some(table) = favoured(drift(&bytes, DeltaTable::Old).cmp(&drift(&bytes, DeltaTable::New))) {
                self.votes += if table == DeltaTable::New { 1 } else { -1 };
                return Ok(table);
            }
        }
        Ok(majority.unwrap_or(last_resort))
    }
}

fn favoured(new_over_old: Ordering) -> Option<DeltaTable> {
    match new_over_old {
        Ordering::Greater => Some(DeltaTable::New),
        Ordering::Less => Some(DeltaTable::Old),
        Ordering::Equal => None,
    }
}

/// How far the sum strays from the centre when nothing wraps or clips it.
fn drift(data: &[u8], table: DeltaTable) -> u64 {
    let deltas: [i32; 16] = std::array::from_fn(|code| table.delta(code as u8));
    let (mut level, mut total) = (0_i32, 0);
    for code in data.iter().flat_map(|byte| [byte >> 4, byte & 15]) {
        level += deltas[usize::from(code)];
        total += u64::from(level.unsigned_abs());
    }
    total
}
