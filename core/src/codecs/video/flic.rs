// SPDX-License-Identifier: MPL-2.0

//! The chunks of an Autodesk FLIC frame.

use super::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;

const COLOUR_256: u16 = 4;
const WORD_DELTA: u16 = 7;
const COLOUR_64: u16 = 11;
const BYTE_DELTA: u16 = 12;
const BLACK: u16 = 13;
const BYTE_RUN: u16 = 15;
const COPY: u16 = 16;
const PIXEL_RUN: u16 = 25;
const PIXEL_COPY: u16 = 26;
const PIXEL_DELTA: u16 = 27;

const FRAME_HEADER: usize = 16;
const CHUNK_HEADER: usize = 6;
/// Six bytes clear the whole picture, so a small frame could otherwise take minutes.
const MOST_CLEARS: usize = 4;

/// Paints `frame`, which lies at `offset` and includes its header.
/// Magic Carpet's files have 6-bit colours in chunks meant for 8.
pub fn paint(picture: &mut Picture, frame: &[u8], offset: u64, colour_256_bits: u32) -> Result<()> {
    let count = Fields::little(frame).skip(6).u16();
    let (mut position, mut clears) = (FRAME_HEADER, 0);
    for _ in 0..count {
        let Some(rest) = frame.get(position..).filter(|rest| rest.len() >= CHUNK_HEADER) else { break };
        let mut fields = Fields::little(rest);
        let (size, kind) = (fields.u32() as usize, fields.u16());
        clears += usize::from(kind == BLACK);
        if size < CHUNK_HEADER || clears > MOST_CLEARS {
            return Err(Error::malformed(format!("chunk of type {kind} and size {size}"), offset + position as u64));
        }
        let body = Fields::little(fields.clone().take(size - CHUNK_HEADER));
        let pixel = picture.depth().bytes();
        match (kind, picture.depth()) {
            (COLOUR_256, Depth::Indexed) => set_colours(picture, body, colour_256_bits),
            (COLOUR_64, Depth::Indexed) => set_colours(picture, body, 6),
            (BYTE_DELTA, Depth::Indexed) => byte_delta(picture, body),
            (WORD_DELTA, Depth::Indexed) => word_delta::<2>(picture, body),
            (WORD_DELTA | PIXEL_DELTA, Depth::Rgb555 | Depth::Rgb565) => word_delta::<2>(picture, body),
            (WORD_DELTA | PIXEL_DELTA, Depth::Bgr24) => word_delta::<3>(picture, body),
            (BLACK, _) => picture.rows_mut(0, usize::MAX).fill(0),
            (BYTE_RUN, _) => runs::<1>(picture, body),
            (PIXEL_RUN, _) if pixel == 2 => runs::<2>(picture, body),
            (PIXEL_RUN, _) if pixel == 3 => runs::<3>(picture, body),
            // Animator Pro states this chunk's size 2 short, so the frame's end is its bound.
            (COPY | PIXEL_COPY, _) => {
                let used = copy(picture, fields.rest(), size - CHUNK_HEADER);
                position += (used + CHUNK_HEADER).saturating_sub(size);
            }
            _ => {}
        }
        position = position.saturating_add(size);
    }
    Ok(())
}

/// Writes along a row, and drops whatever falls beyond it.
struct Pen<'a> {
    row: &'a mut [u8],
    position: usize,
}

impl<'a> Pen<'a> {
    fn new(picture: &'a mut Picture, row: usize) -> Self {
        Self { row: picture.rows_mut(row, 1), position: 0 }
    }

    #[inline(always)]
    fn claim(&mut self, length: usize) -> &mut [u8] {
        let start = self.position.min(self.row.len());
        self.position += length;
        let end = self.position.min(self.row.len());
        &mut self.row[start..end]
    }

    /// `count` units of `N` bytes from `data`.
    #[inline(always)]
    fn copy<const N: usize>(&mut self, data: &mut Fields, count: u8) {
        let length = N * usize::from(count);
        let (from, to) = (data.take(length), self.claim(length));
        let length = from.len().min(to.len());
        to[..length].copy_from_slice(&from[..length]);
    }

    /// One unit from `data`, `count` times.
    #[inline(always)]
    fn repeat<const N: usize>(&mut self, data: &mut Fields, count: u8) {
        let unit = data.array::<N>();
        if !data.overran() {
            let (units, rest) = self.claim(N * usize::from(count)).as_chunks_mut();
            units.fill(unit);
            for (out, byte) in rest.iter_mut().zip(unit) {
                *out = byte;
            }
        }
    }

    /// The packets of one row of a delta chunk.
    #[inline(always)]
    fn deltas<const N: usize>(&mut self, data: &mut Fields, packets: u16, pixel_bytes: usize) {
        for _ in 0..packets {
            let [skip, count] = data.array();
            if data.overran() {
                return;
            }
            self.position += usize::from(skip) * pixel_bytes;
            match count.cast_signed() {
                0.. => self.copy::<N>(data, count),
                negative => self.repeat::<N>(data, negative.unsigned_abs()),
            }
        }
    }
}

fn set_colours(picture: &mut Picture, mut data: Fields, bits: u32) {
    let mut index = 0;
    for _ in 0..data.u16() {
        let [skip, count] = data.array().map(usize::from);
        if data.overran() {
            return;
        }
        let count = if count == 0 { 256 } else { count };
        picture.set_colours(index + skip, data.take(3 * count), bits);
        index += skip + count;
    }
}

fn byte_delta(picture: &mut Picture, mut data: Fields) {
    let (first, count) = (usize::from(data.u16()), usize::from(data.u16()));
    for row in first..picture.height().min(first + count) {
        match data.u8() {
            _ if data.overran() => return,
            0 => {}
            packets => Pen::new(picture, row).deltas::<1>(&mut data, packets.into(), 1),
        }
    }
}

/// A unit of `N` bytes is two pixels in a paletted picture, and otherwise one.
fn word_delta<const N: usize>(picture: &mut Picture, mut data: Fields) {
    let (mut rows_left, mut row) = (data.u16(), 0);
    let pixel_bytes = picture.depth().bytes();
    while rows_left > 0 && !data.is_empty() && row < picture.height() {
        match data.u16() {
            // An odd width leaves a last pixel that pairs cannot reach.
            word @ 0x8000..0xC000 if pixel_bytes == 1 => {
                if let Some(last) = picture.rows_mut(row, 1).last_mut() {
                    *last = word as u8;
                }
            }
            word @ 0x8000.. => row += usize::from(word.wrapping_neg()),
            packets => {
                Pen::new(picture, row).deltas::<N>(&mut data, packets, pixel_bytes);
                (rows_left, row) = (rows_left - 1, row + 1);
            }
        }
    }
}

fn runs<const N: usize>(picture: &mut Picture, mut data: Fields) {
    for row in 0..picture.height() {
        // The row's count of packets overflows in wide pictures.
        if data.skip(1).is_empty() {
            return;
        }
        let mut pen = Pen::new(picture, row);
        while pen.position < pen.row.len() && !data.is_empty() {
            match data.u8().cast_signed() {
                negative @ ..0 => pen.copy::<N>(&mut data, negative.unsigned_abs()),
                count => pen.repeat::<N>(&mut data, count.unsigned_abs()),
            }
        }
    }
}

/// Returns the bytes used.
fn copy(picture: &mut Picture, data: &[u8], stated_size: usize) -> usize {
    let (row_bytes, height, pixel_bytes) = (picture.row_bytes(), picture.height(), picture.depth().bytes());
    // Some writers pad the rows, which only the size reveals.
    let padded = row_bytes.next_multiple_of(if pixel_bytes == 1 { 4 } else { 2 * pixel_bytes });
    let stride = if stated_size == padded * height { padded } else { row_bytes };
    for (to, from) in picture.rows_mut(0, height).chunks_mut(row_bytes).zip(data.chunks(stride)) {
        let length = to.len().min(from.len());
        to[..length].copy_from_slice(&from[..length]);
    }
    stride * height
}
