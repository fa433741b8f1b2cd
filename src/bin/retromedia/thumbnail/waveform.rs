// SPDX-License-Identifier: MPL-2.0

//! Draws the lowest and the highest sample for each column of pixels.

use anyhow::{Result, bail};
use image::{Rgb, RgbImage};
use retromedia_core::playback::{Block, Content, Item, Player};
use retromedia_core::time::Time;

/// Some codecs must decode all that lies before a seek's target, and a file manager soon gives up.
const MOST_SECONDS: u64 = 20 * 60;
/// Of a long sound, each column hears only this part of a second.
const EXCERPTS_PER_SECOND: u32 = 4;
const BACKGROUND: Rgb<u8> = Rgb([0x24, 0x1F, 0x31]);
const WAVE: Rgb<u8> = Rgb([0x57, 0xE3, 0x89]);

#[derive(Clone, Copy, Default)]
struct Peaks {
    lowest: i32,
    highest: i32,
}

pub fn draw(player: &mut Player, width: u32) -> Result<RgbImage> {
    let columns = measure(player, width.into())?;
    // A quiet sound fills the picture too.
    let loudest = columns.iter().map(|peaks| peaks.highest.max(-peaks.lowest)).max().unwrap_or(0).max(1);
    let height = width * 5 / 8;
    let (middle, reach) = (height as i32 / 2, height as i32 * 7 / 16);
    Ok(RgbImage::from_fn(width, height, |x, y| {
        let Peaks { lowest, highest } = columns[x as usize];
        let levels = lowest * reach / loudest..=highest * reach / loudest;
        if levels.contains(&(middle - y as i32)) { WAVE } else { BACKGROUND }
    }))
}

fn measure(player: &mut Player, count: u64) -> Result<Vec<Peaks>> {
    let duration = player.duration().unwrap_or(Time::MAX).min(Time::SECOND * MOST_SECONDS);
    let start_of = |column: u64| Time::from_timestamp(duration.nanos() * column / count);
    let (mut columns, mut has_heard) = (Vec::<Peaks>::new(), false);
    for column in 0..count {
        let start = start_of(column);
        player.seek(start, Some(start_of(column + 1).min(start + Time::period(EXCERPTS_PER_SECOND, 1))));
        let mut peaks = None;
        while let Some(item) = player.next_item()? {
            let Item::Sound(Block { content: Content::Samples(samples), .. }) = item else { continue };
            let Peaks { lowest, highest } = peaks.get_or_insert_default();
            for sample in samples.into_iter().map(i32::from) {
                (*lowest, *highest) = (sample.min(*lowest), sample.max(*highest));
            }
            has_heard = true;
        }
        // A very short sound has fewer samples than there are columns.
        columns.push(peaks.or(columns.last().copied()).unwrap_or_default());
    }
    if !has_heard {
        bail!("The sound has no samples");
    }
    Ok(columns)
}
