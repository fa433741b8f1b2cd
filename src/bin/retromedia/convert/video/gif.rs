// SPDX-License-Identifier: MPL-2.0

//! Writes a video as an animated GIF.

use std::ops::Range;

use anyhow::{Context, Result};
use gif::{DisposalMethod, Encoder, Frame, Repeat};
use retromedia_core::playback::Player;
use retromedia_core::time::Time;

use super::VideoWishes;
use super::stills::{Still, Stills};
use crate::batch::output::Writer;
use crate::batch::progress::Share;
use crate::batch::workers;
use crate::signals;

/// In hundredths of a second. Browsers show a frame with a shorter one for a tenth.
const SHORTEST_DELAY: u64 = 2;
/// Of the frames that are packed side by side.
const BATCH_BYTES: usize = 4 << 20;
/// Of finding a palette for more than 256 colours: 1 is the best, and 30 the quickest.
const QUANTISER_SPEED: i32 = 10;

/// The part of a frame that differs from the one before.
struct Change {
    left: usize,
    top: usize,
    part: Still,
    delay: u16,
    packed: Frame<'static>,
}

pub fn write(player: Player, wishes: VideoWishes, file: &mut dyn Writer, share: &mut Share) -> Result<()> {
    let (mut stills, factor) = (Stills::new(player, share)?, wishes.scale.unwrap_or(1) as usize);
    let mut next = stills.next()?;
    let (first, _) = next.as_ref().context("The video has no frames")?;
    let side = |length: usize| u16::try_from(length * factor);
    let palette = first.palette.clone();
    let mut encoder =
        Encoder::new(file, side(first.width)?, side(first.height)?, palette.as_deref().unwrap_or_default())?;
    encoder.set_repeat(Repeat::Infinite)?;

    let (mut shown, mut shown_until, mut batch, mut batch_bytes) = (None, 0, Vec::new(), 0);
    while let Some((still, span)) = next {
        next = stills.next()?;
        let delay = hundredths(span.end).saturating_sub(shown_until);
        if delay < SHORTEST_DELAY && next.is_some() {
            continue;
        }
        batch.push(Change::new(shown.as_ref(), &still, delay.clamp(SHORTEST_DELAY, u16::MAX.into()) as u16));
        batch_bytes += still.pixels.len() * factor * factor;
        (shown, shown_until) = (Some(still), shown_until + delay);
        if batch_bytes >= BATCH_BYTES || next.is_none() {
            workers::for_each(batch.iter_mut(), wishes.jobs, |change| change.pack(factor, &palette));
            signals::STOP.check()?;
            for change in batch.drain(..) {
                encoder.write_lzw_pre_encoded_frame(&change.packed).map_err(uncover)?;
            }
            batch_bytes = 0;
        }
    }
    encoder.into_inner().map_err(uncover)?;
    Ok(())
}

/// So that a full disk is known as one.
fn uncover(error: gif::EncodingError) -> anyhow::Error {
    match error {
        gif::EncodingError::Io(error) => error.into(),
        other => other.into(),
    }
}

fn hundredths(time: Time) -> u64 {
    (time.nanos() + 5_000_000) / 10_000_000
}

impl Change {
    fn new(before: Option<&Still>, still: &Still, delay: u16) -> Self {
        let is_comparable = |before: &&Still| {
            (&before.palette, before.width, before.height) == (&still.palette, still.width, still.height)
        };
        let (columns, rows) = before
            .filter(is_comparable)
            .map_or((0..still.width, 0..still.height), |before| changed_area(before, still));
        let depth = still.row_bytes() / still.width;
        let lines = still.pixels.chunks(still.row_bytes()).take(rows.end).skip(rows.start);
        let pixels = lines.map(|line| &line[depth * columns.start..depth * columns.end]).collect::<Vec<_>>().concat();
        let part = Still { width: columns.len(), height: rows.len(), pixels, palette: still.palette.clone() };
        Self { left: columns.start, top: rows.start, part, delay, packed: Frame::default() }
    }

    fn pack(&mut self, factor: usize, global_palette: &Option<Vec<u8>>) {
        let Still { width, height, pixels, palette } = self.part.clone().enlarged(factor);
        let (width, height) = (width as u16, height as u16);
        let frame = match palette {
            None => Frame::from_rgb_speed(width, height, &pixels, QUANTISER_SPEED),
            _ if palette == *global_palette => Frame::from_indexed_pixels(width, height, pixels, None),
            Some(palette) => Frame::from_palette_pixels(width, height, pixels, palette, None),
        };
        let (left, top) = ((self.left * factor) as u16, (self.top * factor) as u16);
        self.packed = Frame { left, top, delay: self.delay, dispose: DisposalMethod::Keep, ..frame };
        self.packed.make_lzw_pre_encoded();
    }
}

/// The columns and the rows. A frame needs at least one pixel.
fn changed_area(before: &Still, after: &Still) -> (Range<usize>, Range<usize>) {
    let (row_bytes, mut area) = (after.row_bytes(), None);
    let depth = row_bytes / after.width;
    for (y, (old, new)) in before.pixels.chunks(row_bytes).zip(after.pixels.chunks(row_bytes)).enumerate() {
        let differences = || old.iter().zip(new).map(|(old, new)| old != new);
        let Some(first) = differences().position(|differs| differs) else { continue };
        let (left, right) = (first / depth, differences().rposition(|differs| differs).unwrap_or(first) / depth + 1);
        let (columns, rows) = area.unwrap_or((left..right, y..y));
        area = Some((columns.start.min(left)..columns.end.max(right), rows.start..y + 1));
    }
    area.unwrap_or((0..1, 0..1))
}
