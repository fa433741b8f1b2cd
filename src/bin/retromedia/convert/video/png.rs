// SPDX-License-Identifier: MPL-2.0

//! Writes each frame of a video as a PNG file.

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, ensure};
use retromedia_core::media::VideoFormat;
use retromedia_core::playback::Player;
use zlib_rs::{DeflateConfig, ReturnCode};

use super::VideoWishes;
use super::stills::{Still, Stills};
use crate::batch::progress::Share;
use crate::batch::summary::Outcome;
use crate::batch::{Batch, workers};
use crate::signals;

/// Five times as fast as zlib's default, for files that are a tenth larger at most.
const DEFLATE_LEVEL: i32 = 3;
const LEAST_DIGITS: usize = 4;
const NO_FILTER: u8 = 0;
const LEFT_FILTER: u8 = 1;

/// Into `folder`, numbered from 1. Each file is kept or replaced by itself.
pub fn write(player: Player, wishes: VideoWishes, batch: &Batch, folder: &Path, share: &mut Share) -> Result<Outcome> {
    wishes.check_scale(&player)?;
    let spec = player.contents().video.context("The file has no video")?;
    // A filter suits the soft pictures of a DCT, but hides the repeats in drawn ones.
    let (count, is_filtered) = (spec.count.unwrap_or(0), spec.format != VideoFormat::Bgrx);
    let digits = count.to_string().len().max(LEAST_DIGITS);
    let mut runs = Runs { stills: Stills::new(player, share)?, ahead: None, number: 1 };
    let (failure, has_written) = (OnceLock::new(), AtomicBool::new(false));

    let write_run = |(still, numbers): (Still, Range<u64>)| -> Result<()> {
        let mut outputs = Vec::new();
        for number in numbers {
            outputs.extend(batch.output(&folder.join(format!("{number:0digits$}.png")))?);
        }
        if !outputs.is_empty() {
            let bytes = encode(still.enlarged(wishes.scale.unwrap_or(1) as usize), is_filtered)?;
            for output in outputs {
                output.write(|file| Ok(file.write_all(&bytes)?))?;
            }
            has_written.store(true, Relaxed);
        }
        Ok(())
    };
    let until_failure = std::iter::from_fn(|| failure.get().map_or_else(|| runs.next().transpose(), |_| None));
    workers::for_each(until_failure, wishes.jobs, |run| {
        if let Err(error) = run.and_then(write_run) {
            failure.get_or_init(|| error);
        }
    });
    signals::STOP.check()?;
    let outcome = if has_written.into_inner() { Outcome::WroteVideo } else { Outcome::KeptExisting };
    failure.into_inner().map_or(Ok(outcome), Err)
}

/// Frames in a row are often alike, and are then packed once.
struct Runs<'a, 'b> {
    stills: Stills<'a, 'b>,
    ahead: Option<Still>,
    number: u64,
}

impl Runs<'_, '_> {
    const LONGEST: u64 = 64;

    /// A picture, and the numbers of the frames that show it.
    fn next(&mut self) -> Result<Option<(Still, Range<u64>)>> {
        let mut read = || self.stills.next().map(|next| next.map(|(still, _)| still));
        let Some(still) = self.ahead.take().map_or_else(&mut read, |still| Ok(Some(still)))? else { return Ok(None) };
        let first = self.number;
        loop {
            (self.ahead, self.number) = (read()?, self.number + 1);
            if self.ahead.as_ref() != Some(&still) || self.number - first == Self::LONGEST {
                return Ok(Some((still, first..self.number)));
            }
        }
    }
}

fn encode(still: Still, is_filtered: bool) -> Result<Vec<u8>> {
    let mut rows = Vec::with_capacity(still.pixels.len() + still.height);
    for row in still.pixels.chunks(still.row_bytes()) {
        if !is_filtered {
            rows.push(NO_FILTER);
            rows.extend(row);
        } else {
            rows.extend([LEFT_FILTER, row[0], row[1], row[2]]);
            rows.extend(row[3..].iter().zip(row).map(|(level, left)| level.wrapping_sub(*left)));
        }
    }
    let mut room = vec![0; zlib_rs::compress_bound(rows.len())];
    let (packed, status) = zlib_rs::compress_slice(&mut room, &rows, DeflateConfig::new(DEFLATE_LEVEL));
    ensure!(status == ReturnCode::Ok, "A frame could not be packed ({status:?})");

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, still.width as u32, still.height as u32);
    encoder.set_color(if still.palette.is_some() { png::ColorType::Indexed } else { png::ColorType::Rgb });
    if let Some(palette) = still.palette {
        encoder.set_palette(palette);
    }
    let mut writer = encoder.write_header()?;
    writer.write_chunk(png::chunk::IDAT, packed)?;
    writer.finish()?;
    Ok(file)
}
