// SPDX-License-Identifier: MPL-2.0

//! A module's patterns and samples.

use std::ops::Range;

use super::layout::{CELL_BYTES, Family, Layout, ROWS, SampleHeader};
use super::tuning::Tuning;
use super::{dialect, tuning};
use crate::error::{Error, Result};
use crate::source::{Source, padding};

pub const MOST_VOLUME: u8 = 64;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// 0 for no note.
    pub period: u16,
    /// From 1; 0 for none.
    pub sample: u8,
    pub effect: u8,
    pub parameter: u8,
}

impl Cell {
    fn parse(&[first, second, third, parameter]: &[u8; CELL_BYTES]) -> Self {
        let period = Some(u16::from_be_bytes([first & 15, second])).filter(|&period| period != 0xFFF).unwrap_or(0);
        Self { period, sample: first & 0xF0 | third >> 4, effect: third & 15, parameter }
    }

    pub fn nibbles(self) -> (u8, u8) {
        (self.parameter >> 4, self.parameter & 15)
    }

    /// The argument of extended effect `number`, if that is what the cell has.
    pub fn extended(self, number: u8) -> Option<u8> {
        (self.effect == 0xE && self.parameter >> 4 == number).then_some(self.parameter & 15)
    }
}

#[derive(Debug, Default, Clone)]
pub struct Sample {
    pub volume: u8,
    /// As stored: 8 to 15 are negative.
    pub finetune: u8,
    /// His Master's finetune, in 128ths of a semitone. It is too fine for the table of periods.
    pub detune: i16,
    /// What a note plays before the loop takes over.
    pub attack: Range<usize>,
    pub looped: Option<Range<usize>>,
}

impl Sample {
    fn new(header: &SampleHeader, layout: &Layout, is_amiga: bool) -> Self {
        const LONGEST_STRAY_LOOP: usize = 8;
        let family = layout.family;
        let SampleHeader { length, mut loop_start, loop_length, .. } = *header;
        let length = if length <= 2 { 0 } else { length };
        // Some files count the start in bytes, as Soundtracker did.
        if loop_start + loop_length > length && loop_start / 2 + loop_length <= length && family != Family::Soundtracker
        {
            loop_start /= 2;
        }
        let looped = Some(loop_start..length.min(loop_start + loop_length)).filter(|looped| looped.len() > 2);
        // An Amiga would play the whole sample first. By the PC's rules it would be a buzz.
        let is_stray = |looped: &Range<usize>| {
            !is_amiga
                && layout.channels == 4
                && looped.start == 0
                && looped.end <= LONGEST_STRAY_LOOP
                && looped.end < length
        };
        let looped = looped.filter(|looped| !is_stray(looped));
        let attack = match &looped {
            Some(looped) if family == Family::Soundtracker => looped.clone(),
            Some(looped) if looped.start > 0 || !is_amiga => 0..looped.end,
            _ => 0..length,
        };
        let (finetune, detune) = match family {
            Family::Soundtracker => (0, 0),
            _ if layout.is_his_masters() => (0, -i16::from((header.finetune << 3).cast_signed())),
            _ => (header.finetune & 15, 0),
        };
        Self { volume: header.volume.min(MOST_VOLUME), finetune, detune, attack, looped }
    }
}

pub struct Module {
    pub layout: Layout,
    /// Whether it was written for the Amiga's four voices, and so gets ProTracker's quirks.
    pub is_amiga: bool,
    pub samples: Vec<Sample>,
    /// The pattern at each position of the song.
    pub orders: Vec<usize>,
    cells: Vec<Cell>,
    samples_offset: u64,
}

impl Module {
    /// Reads all but the sample data.
    pub fn read(source: &Source, mut layout: Layout) -> Result<Self> {
        let size = source.collect()?;
        layout.unmask_mods_grave(size);
        layout.admit_high_orders(size);
        layout.song_length = layout.song_length.min(layout.orders.len());
        if layout.song_length == 0 {
            return Err(Error::empty("the song has no positions"));
        }
        let (offset, pattern_bytes) = (layout.patterns_offset as u64, layout.pattern_bytes());
        let played = layout.stored_patterns(layout.song_length);
        let stored = stored_patterns(source, &layout, size)?;

        let bytes = source.read_exact(offset, played * pattern_bytes, "the patterns")?;
        let mut cells: Vec<_> = bytes.as_chunks().0.iter().map(Cell::parse).collect();
        if layout.has_split_patterns {
            cells = cells
                .chunks(ROWS * 8)
                .flat_map(|halves| {
                    (0..ROWS * 8).map(|index| halves[index / 4 % 2 * ROWS * 4 + index / 8 * 4 + index % 4])
                })
                .collect();
        }

        let notes_fit = cells.iter().all(|cell| cell.period == 0 || tuning::AMIGA_PERIODS.contains(&cell.period));
        // ProTracker writes a loop length of one word for no loop; PC trackers write 0.
        let is_from_pc = layout.family == Family::ProTracker
            && layout.samples.iter().any(|sample| sample.length > 0 && sample.loop_length == 0);
        let is_amiga = layout.family != Family::Multichannel && layout.channels == 4 && notes_fit && !is_from_pc;
        dialect::translate(&mut cells, &layout, is_amiga);

        let divisor = if layout.has_split_patterns { 2 } else { 1 };
        Ok(Self {
            samples: layout.samples.iter().map(|header| Sample::new(header, &layout, is_amiga)).collect(),
            // An order beyond the patterns plays the first.
            orders: layout.orders[..layout.song_length]
                .iter()
                .map(|&order| usize::from(order) / divisor)
                .map(|order| if order < played { order } else { 0 })
                .collect(),
            samples_offset: offset + (stored * pattern_bytes) as u64,
            is_amiga,
            cells,
            layout,
        })
    }

    pub fn channels(&self) -> usize {
        self.layout.channels
    }

    pub(crate) fn tuning(&self) -> Tuning {
        if self.is_amiga { Tuning::Amiga } else { Tuning::Wide }
    }

    /// Sample bytes per second at a period of 1.
    pub fn clock(&self) -> f64 {
        if self.layout.is_ntsc { 3_579_545.0 } else { 3_546_895.0 }
    }

    pub fn row(&self, order: usize, row: usize) -> &[Cell] {
        &self.cells[(self.orders[order] * ROWS + row) * self.channels()..][..self.channels()]
    }

    /// Whether position `order` is one of the last two.
    pub(crate) fn is_ending(&self, order: usize) -> bool {
        order + 2 >= self.orders.len()
    }

    pub fn uses(&self, is_wanted: impl Fn(Cell) -> bool) -> bool {
        self.cells.iter().copied().any(is_wanted)
    }

    /// Where the file should end, unless its samples are packed.
    pub fn end(&self) -> u64 {
        self.samples_offset + self.layout.samples.iter().map(|sample| sample.length as u64).sum::<u64>()
    }

    /// Each sample's data. What a cut file lacks is silence.
    pub(crate) fn read_samples(&self, source: &Source) -> Result<Vec<Vec<i8>>> {
        const MODPLUG_SIGNATURE: &[u8] = b"ADPCM";
        let mut offset = self.samples_offset;
        let read = |(header, sample): (&SampleHeader, &Sample)| {
            let is_packed = header.length > 0 && source.read(offset, MODPLUG_SIGNATURE.len())? == MODPLUG_SIGNATURE;
            let stored =
                if is_packed { MODPLUG_SIGNATURE.len() + 16 + header.length.div_ceil(2) } else { header.length };
            let bytes = source.read(offset, stored)?;
            if bytes.len() < stored && header.length > 2 {
                source.warn(source.truncated("the samples", source.size().unwrap_or(0)));
            }
            offset += stored as u64;

            let mut data = if is_packed {
                unpack_modplug(&bytes[MODPLUG_SIGNATURE.len()..])
            } else {
                bytemuck::cast_slice(&bytes).to_vec()
            };
            data.resize(header.length, 0);
            // ProTracker clears the first word, on which an unlooped voice idles.
            if self.is_amiga && sample.looped.is_none() {
                for byte in data.iter_mut().take(2) {
                    *byte = 0;
                }
            }
            Ok(data)
        };
        self.layout.samples.iter().zip(&self.samples).map(read).collect()
    }
}

/// Orders that are never played count too, unless they turn out to be junk.
fn stored_patterns(source: &Source, layout: &Layout, file_size: u64) -> Result<usize> {
    let (played, all) = (layout.stored_patterns(layout.song_length), layout.stored_patterns(layout.orders.len()));
    let played_fill_file = padding::ends_at(file_size, layout.size_with(played));
    if played == all
        || (!played_fill_file && layout.family != Family::Soundtracker && layout.size_with(all) <= file_size)
    {
        return Ok(all);
    }
    let first_extra =
        source.read((layout.patterns_offset + played * layout.pattern_bytes()) as u64, layout.pattern_bytes())?;
    let odd_cells = first_extra.iter().step_by(CELL_BYTES).filter(|&&byte| byte & 0xE0 != 0).count();
    let is_sample_data = odd_cells > 64 || (first_extra.len() < layout.pattern_bytes() && played_fill_file);
    Ok(if is_sample_data { played } else { all })
}

fn unpack_modplug(bytes: &[u8]) -> Vec<i8> {
    let Some((deltas, codes)) = bytes.split_first_chunk::<16>() else { return Vec::new() };
    let mut total = 0_u8;
    let add = |code: u8| {
        total = total.wrapping_add(deltas[usize::from(code)]);
        total.cast_signed()
    };
    codes.iter().flat_map(|byte| [byte & 15, byte >> 4]).map(add).collect()
}
