// SPDX-License-Identifier: MPL-2.0

//! Draws the lowest and the highest sample for each column of pixels.

use anyhow::{Result, bail};
use image::{Rgb, RgbImage};
use retromedia_core::playback::{Block, Content, Item, Player};
use retromedia_core::time::Time;

/// Some codecs must decode all that lies before a seek's target, and a file manager soon gives up.
const MOST_SECONDS: u64 = 20 * 60;
const MOST_SONG_SECONDS: u64 = 30;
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
    let sounds = player.chapters().iter().take_while(|chapter| !chapter.sound.is_song());
    let columns = match sounds.last() {
        Some(last) => measure(player, last.end().unwrap_or(Time::MAX), width.into())?,
        None => measure_song(player, width as usize)?,
    };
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

impl Peaks {
    fn add(&mut self, samples: &[i16]) {
        for &sample in samples {
            (self.lowest, self.highest) = (self.lowest.min(sample.into()), self.highest.max(sample.into()));
        }
    }
}

/// Its beginning in one piece, since each seek in a song renders seconds of it.
fn measure_song(player: &mut Player, count: usize) -> Result<Vec<Peaks>> {
    player.seek(Time::ZERO, Some(Time::SECOND * MOST_SONG_SECONDS));
    let mut all = Vec::new();
    while let Some(Item::Sound(Block { content: Content::Samples(samples), .. })) = player.next_item()? {
        all.extend(samples);
    }
    let mut columns = vec![Peaks::default(); count];
    for (peaks, samples) in columns.iter_mut().zip(all.chunks(all.len().div_ceil(count).max(1))) {
        peaks.add(samples);
    }
    Ok(columns)
}

fn measure(player: &mut Player, duration: Time, count: u64) -> Result<Vec<Peaks>> {
    let duration = duration.min(Time::SECOND * MOST_SECONDS);
    let start_of = |column: u64| Time::from_timestamp(duration.nanos() * column / count);
    let (mut columns, mut has_heard) = (Vec::<Peaks>::new(), false);
    for column in 0..count {
        let start = start_of(column);
        player.seek(start, Some(start_of(column + 1).min(start + Time::period(EXCERPTS_PER_SECOND, 1))));
        let mut peaks = None::<Peaks>;
        while let Some(item) = player.next_item()? {
            let Item::Sound(Block { content: Content::Samples(samples), .. }) = item else { continue };
            peaks.get_or_insert_default().add(&samples);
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
