// SPDX-License-Identifier: MPL-2.0

//! Interplay's MVE: blocks of 8 x 8 in three formats, at 8 or 16 bits.

pub mod palette;
mod patterns;

use std::ops::Range;

use super::picture::{Depth, Picture};
use super::{Damage, Painted, TwoPlanes, check_overrun, span, take};
use crate::fields::Fields;

const SIDE: usize = 8;

type Block<const N: usize> = [[[u8; N]; SIDE]; SIDE];

/// A frame's format, with its maps.
pub enum Format<'a> {
    /// 0x06
    Words,
    /// 0x10
    ChangedWords { changes: &'a [u8], words: &'a [u8] },
    /// 0x11
    Codes(&'a [u8]),
}

#[derive(Clone)]
pub struct Decoder {
    pub screen: Picture,
    work: Vec<u8>,
    other: Vec<u8>,
    /// What the next show takes from `work`, as pixel columns and rows.
    unshown: Vec<(Range<usize>, Range<usize>)>,
}

impl Decoder {
    pub fn new(mut screen: Picture) -> Self {
        let blank = screen.pixels_mut().to_vec();
        Self { screen, work: blank.clone(), other: blank, unshown: Vec::new() }
    }

    pub(crate) fn memory_size(&self) -> usize {
        3 * self.screen.memory_size()
    }

    pub fn decode(&mut self, format: Format, data: &[u8]) -> Painted {
        let mut input = Fields::little(data);
        input.skip(4);
        let [left, top, width, height] = [(); 4].map(|()| SIDE * usize::from(input.u16()));
        if input.u16() & 1 != 0 {
            std::mem::swap(&mut self.work, &mut self.other);
        }
        self.unshown.clear();
        check_overrun(&input)?;
        let (columns, rows, stride) = (left..left + width, top..top + height, self.screen.width());
        if columns.end > stride || rows.end > self.screen.height() {
            return Err(Damage::OUTSIDE);
        }
        let mut places = Vec::with_capacity(width * height / (SIDE * SIDE));
        for y in rows.clone().step_by(SIDE) {
            places.extend(columns.clone().step_by(SIDE).map(|x| y * stride + x));
        }
        if let Format::ChangedWords { changes, .. } = format {
            keep_changed(&mut places, changes)?;
            let block = |place: &usize| (place % stride..place % stride + SIDE, place / stride..place / stride + SIDE);
            self.unshown.extend(places.iter().map(block));
        } else {
            self.unshown.push((columns, rows));
        }
        match self.screen.depth() {
            Depth::Indexed => self.draw::<1>(format, &places, input),
            _ => self.draw::<2>(format, &places, input),
        }
    }

    fn draw<const N: usize>(&mut self, format: Format, places: &[usize], mut input: Fields) -> Painted {
        let planes = TwoPlanes {
            new: self.work.as_chunks_mut::<N>().0,
            old: self.other.as_chunks().0,
            width: self.screen.width(),
        };
        match format {
            Format::Words => draw_words(planes, places, input.take(2 * places.len()), input),
            Format::ChangedWords { words, .. } => draw_words(planes, places, words, input),
            Format::Codes(codes) => draw_codes(planes, places, codes, input),
        }
    }

    pub fn show(&mut self) {
        let (stride, bytes) = (self.screen.row_bytes(), self.screen.depth().bytes());
        for (columns, rows) in self.unshown.drain(..) {
            for y in rows {
                let row = y * stride + bytes * columns.start..y * stride + bytes * columns.end;
                self.screen.pixels_mut()[row.clone()].copy_from_slice(&self.work[row]);
            }
        }
    }
}

/// Each word has flags from its top down to its lowest set bit, which only marks their end.
fn keep_changed(places: &mut Vec<usize>, changes: &[u8]) -> Painted {
    let flags_of = |word: u16| (word.trailing_zeros() + 1..16).rev().map(move |bit| word >> bit & 1 != 0);
    let flags: Vec<_> = changes.as_chunks().0.iter().copied().map(u16::from_le_bytes).flat_map(flags_of).collect();
    let mut flags = flags.get(..places.len()).ok_or(Damage::ENDS_EARLY)?.iter();
    places.retain(|_| flags.next() == Some(&true));
    Ok(())
}

#[inline(always)]
fn write<const N: usize>(planes: &mut TwoPlanes<[u8; N]>, place: usize, block: &Block<N>) {
    let pixels = &mut planes.new[place..][..(SIDE - 1) * planes.width + SIDE];
    for (y, row) in block.iter().enumerate() {
        pixels[y * planes.width..][..SIDE].copy_from_slice(row);
    }
}

#[inline(always)]
fn copy<const N: usize>(planes: &mut TwoPlanes<[u8; N]>, place: usize, from_old: bool, offset: isize) -> Painted {
    let source = place.wrapping_add_signed(offset);
    span(planes.new, source, (SIDE - 1) * planes.width + SIDE)?;
    for y in 0..SIDE {
        let (from, to) = (source + y * planes.width, place + y * planes.width);
        if from_old {
            planes.new[to..to + SIDE].copy_from_slice(&planes.old[from..from + SIDE]);
        } else {
            planes.new.copy_within(from..from + SIDE, to);
        }
    }
    Ok(())
}

/// The stored blocks come first, so a copy may read one that lies after it.
fn draw_words<const N: usize>(
    mut planes: TwoPlanes<[u8; N]>,
    places: &[usize],
    words: &[u8],
    mut input: Fields,
) -> Painted {
    let words =
        take(&mut Fields::little(words), 2 * places.len())?.as_chunks().0.iter().copied().map(u16::from_le_bytes);
    for (&place, _) in places.iter().zip(words.clone()).filter(|(_, word)| *word == 0) {
        write(&mut planes, place, &patterns::squares::<N, 1>(&mut input)?);
    }
    for (&place, word) in places.iter().zip(words).filter(|(_, word)| *word != 0) {
        copy(&mut planes, place, word >= 0x8000, (word & 0x7FFF) as isize - 0x4000)?;
    }
    Ok(())
}

fn draw_codes<const N: usize>(
    mut planes: TwoPlanes<[u8; N]>,
    places: &[usize],
    codes: &[u8],
    mut input: Fields,
) -> Painted {
    // At 16 bits, the short vectors have a stream of their own.
    let mut vectors = input.clone();
    if N == 2 {
        vectors.skip(input.u16().into());
    }
    let width = planes.width as isize;
    for (index, &place) in places.iter().enumerate() {
        let code = codes.get(index / 2).ok_or(Damage::ENDS_EARLY)? >> (index % 2 * 4) & 15;
        match code {
            0 => copy(&mut planes, place, true, 0)?,
            1 => {}
            2..=4 => {
                let vector = isize::from(take(if N == 2 { &mut vectors } else { &mut input }, 1)?[0]);
                let (dx, dy) = match vector {
                    _ if code == 4 => (vector % 16 - 8, vector / 16 - 8),
                    ..56 => (8 + vector % 7, vector / 7),
                    _ => ((vector - 56) % 29 - 14, 8 + (vector - 56) / 29),
                };
                copy(&mut planes, place, code == 4, (dy * width + dx) * if code == 3 { -1 } else { 1 })?;
            }
            6 if N == 1 => return Err(Damage("block code 6, which has no known meaning at 8 bits,")),
            5 | 6 => {
                let [dx, dy] = input.array().map(|byte| isize::from(byte.cast_signed()));
                check_overrun(&input)?;
                copy(&mut planes, place, code == 5, dy * width + dx)?;
            }
            15 if N == 2 => {}
            _ => write(&mut planes, place, &patterns::read(code, &mut input)?),
        }
    }
    Ok(())
}
