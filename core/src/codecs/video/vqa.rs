// SPDX-License-Identifier: MPL-2.0

//! Draws VQA pictures: a grid of blocks, each a pointer into a codebook.

use super::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;

pub(crate) const BLOCK_WIDTH: usize = 4;

/// How pointers are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pointers {
    /// Version 1: a word per block.
    Words,
    /// All low bytes, then all high bytes.
    Planes,
    /// 15-bit videos: commands that change the previous picture.
    Commands,
}

impl Pointers {
    pub fn depth(self) -> Depth {
        if self == Self::Commands { Depth::Rgb555 } else { Depth::Indexed }
    }
}

pub(crate) fn block_count(picture: &Picture, block_height: usize) -> usize {
    (picture.width() / BLOCK_WIDTH) * (picture.height() / block_height)
}

/// `block_height` is 2 or 4, and `data` lies at or is packed at `offset`.
pub fn draw(
    picture: &mut Picture,
    codebook: &[u8],
    block_height: usize,
    kind: Pointers,
    data: &[u8],
    offset: u64,
) -> Result<()> {
    match (kind, block_height) {
        (Pointers::Commands, 2) => return Canvas::<8, 2>::new(picture, codebook).follow(data, offset),
        (Pointers::Commands, _) => return Canvas::<8, 4>::new(picture, codebook).follow(data, offset),
        (_, 2) => Canvas::<4, 2>::new(picture, codebook).redraw(kind, data),
        _ => Canvas::<4, 4>::new(picture, codebook).redraw(kind, data),
    }
    Ok(())
}

/// Blocks of `HEIGHT` rows of `BYTES` bytes.
struct Canvas<'a, const BYTES: usize, const HEIGHT: usize> {
    picture: &'a mut Picture,
    entries: &'a [[[u8; BYTES]; HEIGHT]],
    columns: usize,
    rows: usize,
}

impl<'a, const BYTES: usize, const HEIGHT: usize> Canvas<'a, BYTES, HEIGHT> {
    fn new(picture: &'a mut Picture, codebook: &'a [u8]) -> Self {
        let (columns, rows) = (picture.width() / BLOCK_WIDTH, picture.height() / HEIGHT);
        Self { picture, entries: codebook.as_chunks::<BYTES>().0.as_chunks().0, columns, rows }
    }

    /// The pixel rows of one row of blocks, in pieces a block wide.
    #[inline(always)]
    fn strip(picture: &mut Picture, row: usize) -> [&mut [[u8; BYTES]]; HEIGHT] {
        let row_bytes = picture.row_bytes();
        let mut lines = picture.rows_mut(row * HEIGHT, HEIGHT).chunks_exact_mut(row_bytes);
        std::array::from_fn(|_| lines.next().unwrap_or_default().as_chunks_mut().0)
    }

    #[inline(always)]
    fn entry(entries: &[[[u8; BYTES]; HEIGHT]], index: usize) -> [[u8; BYTES]; HEIGHT] {
        entries.get(index).copied().unwrap_or([[0; BYTES]; HEIGHT])
    }

    fn redraw(self, kind: Pointers, data: &[u8]) {
        const KEEP: [u8; 2] = [0x00, 0x80];
        let solid_signature = if HEIGHT == 2 { 0x0F } else { 0xFF };
        let count = self.columns * self.rows;
        for row in 0..self.rows {
            let mut strip = Self::strip(self.picture, row);
            for column in 0..self.columns {
                let block = row * self.columns + column;
                let places = if kind == Pointers::Words { [2 * block, 2 * block + 1] } else { [block, count + block] };
                let [Some(&low), Some(&high)] = places.map(|place| data.get(place)) else { return };
                let index = usize::from(u16::from_le_bytes([low, high]));
                let pixels = match kind {
                    Pointers::Words if high == 0xFF => [[!low; BYTES]; HEIGHT],
                    Pointers::Words if [low, high] == KEEP && index >> 3 >= self.entries.len() => continue,
                    Pointers::Words => Self::entry(self.entries, index >> 3),
                    _ if high == solid_signature => [[low; BYTES]; HEIGHT],
                    _ => Self::entry(self.entries, index),
                };
                for (line, pixels) in strip.iter_mut().zip(pixels) {
                    line[column] = pixels;
                }
            }
        }
    }

    fn follow(self, data: &[u8], offset: u64) -> Result<()> {
        let mut data = Fields::little(data);
        let (mut row, mut column) = (0, 0);
        let mut strip = Self::strip(self.picture, 0);
        let mut strip_row = 0;
        while !data.is_empty() && row < self.rows && self.columns > 0 {
            let command = usize::from(data.u16());
            let (operation, argument) = (command >> 13, command & 0x1FFF);
            let run = 2 * ((argument >> 8) + 1);
            // The first block's entry, how many blocks, and the entries of those after the first if they differ.
            let (mut index, count, mut listed) = match operation {
                0 => {
                    column += argument;
                    (row, column) = (row + column / self.columns, column % self.columns);
                    continue;
                }
                1 => (argument & 0xFF, run, &[][..]),
                2 => (argument & 0xFF, 1 + run, data.take(run)),
                3 | 4 => (argument, 1, &[][..]),
                5 | 6 => (argument, data.u8().into(), &[][..]),
                _ => return Err(Error::malformed(format!("block command {command:#06X}"), offset)),
            };
            for _ in 0..count {
                if row >= self.rows || data.overran() {
                    break;
                }
                if row != strip_row {
                    (strip, strip_row) = (Self::strip(self.picture, row), row);
                }
                for (line, pixels) in strip.iter_mut().zip(Self::entry(self.entries, index)) {
                    if matches!(operation, 4 | 6) { overlay(&mut line[column], &pixels) } else { line[column] = pixels }
                }
                index = listed.split_off_first().map_or(index, |&next| next.into());
                (row, column) = if column + 1 == self.columns { (row + 1, 0) } else { (row, column + 1) };
            }
        }
        Ok(())
    }
}

/// Copies the 15-bit pixels that do not have the transparency bit.
fn overlay(under: &mut [u8], over: &[u8]) {
    for (under, over) in under.as_chunks_mut::<2>().0.iter_mut().zip(over.as_chunks::<2>().0) {
        if over[1] & 0x80 == 0 {
            *under = *over;
        }
    }
}
