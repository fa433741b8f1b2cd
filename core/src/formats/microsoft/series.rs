// SPDX-License-Identifier: MPL-2.0

//! Whole WAV files laid end to end, as in Theme Hospital's `SOUND.DAT`. The table is elsewhere, or after the last.

use std::ops::RangeInclusive;

use super::wav;
use crate::formats::detect::search;
use crate::media::{Claim, Format, Probe};

pub static FORMAT: Format = Format {
    caps: Some("application/x-wav-series"),
    extensions: &["dat", "wav"],
    probe: Some(probe),
    ..Format::new("WAV series", search::all_of)
};

/// With less between them, they are a Sierra volume.
const GAPS: RangeInclusive<usize> = 2..=16;

fn probe(probe: &Probe) -> Claim {
    let Some(end) = wav::size(probe.head).filter(|_| !probe.may_wait) else { return Claim::No };
    let after = probe.bytes(end, GAPS.end() + wav::HEADER).unwrap_or_default();
    let gap = (0..after.len()).find(|&gap| wav::size(&after[gap..]).is_some());
    Claim::Certain.when(gap.is_some_and(|gap| GAPS.contains(&gap)))
}
