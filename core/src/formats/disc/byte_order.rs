// SPDX-License-Identifier: MPL-2.0

//! cdrdao and toc2cue give big-endian audio under a sheet that says little-endian. Read as stated, it is loud noise.

use super::tracks::{AUDIO_SECTOR, Track};
use crate::error::Result;
use crate::source::Source;

const STRETCHES_PER_TRACK: u64 = 4;
const FRAME: usize = 4;
/// In 32 real recordings, the wrong order had at least 13 times the steps of the right one.
const CLEAR_RATIO: u64 = 4;

/// Sound moves in small steps, and only in the right order.
pub fn is_big_endian(file: &Source, tracks: &[Track]) -> Result<bool> {
    let (size, mut little, mut big) = (file.collect()?, 0, 0);
    for track in tracks.iter().filter(|track| track.is_audio) {
        let sectors = track.bytes.end.min(size).saturating_sub(track.bytes.start) / track.sector_size;
        for stretch in 1..=STRETCHES_PER_TRACK {
            let sector = sectors * stretch / (STRETCHES_PER_TRACK + 1);
            let bytes = file.read(track.bytes.start + sector * track.sector_size, AUDIO_SECTOR as usize)?;
            // Samples that once had 8 bits have no low byte, and would be tiny the other way round.
            if bytes.iter().step_by(2).any(|&low| low != 0) {
                little += sum_of_steps(&bytes, i16::from_le_bytes);
                big += sum_of_steps(&bytes, i16::from_be_bytes);
            }
        }
    }
    Ok(CLEAR_RATIO * big < little)
}

fn sum_of_steps(bytes: &[u8], sample: fn([u8; 2]) -> i16) -> u64 {
    let (earlier, later) = (bytes.as_chunks().0, bytes.get(FRAME..).unwrap_or_default().as_chunks().0);
    earlier.iter().zip(later).map(|(&earlier, &later)| u64::from(sample(earlier).abs_diff(sample(later)))).sum()
}
