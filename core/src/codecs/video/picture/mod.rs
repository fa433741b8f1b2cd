// SPDX-License-Identifier: MPL-2.0

//! The canvas that the video codecs paint on, and its output as BGRx or I420.

#[cfg(target_arch = "x86_64")]
mod palette_vectors;

use crate::error::{Error, Result};
use crate::limits;
use crate::simd;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Indexed,
    Rgb555,
    Rgb565,
    Bgr24,
    /// Three planes, each filled up to whole macroblocks.
    Yuv420,
}

impl Depth {
    pub fn bytes(self) -> usize {
        match self {
            Self::Indexed | Self::Yuv420 => 1,
            Self::Rgb555 | Self::Rgb565 => 2,
            Self::Bgr24 => 3,
        }
    }
}

type Bgrx = [u8; 4];
const OPAQUE: u8 = 0xFF;

pub(crate) const MACROBLOCK: usize = 16;

/// Where one of Y, Cb and Cr lies among a picture's pixels, with its hidden part.
#[derive(Clone, Copy)]
pub struct Plane {
    pub start: usize,
    pub stride: usize,
    pub rows: usize,
}

#[derive(Clone)]
pub struct Picture {
    width: usize,
    height: usize,
    depth: Depth,
    pixels: Vec<u8>,
    palette: Box<[Bgrx; 256]>,
}

impl Picture {
    /// A black picture. Checks the size from the header at `offset`.
    pub fn new(width: u32, height: u32, depth: Depth, offset: u64) -> Result<Self> {
        if width == 0 || height == 0 {
            return Err(Error::malformed(format!("picture size {width}x{height}"), offset));
        }
        limits::PICTURE_SIDE.check(width.max(height).into())?;
        let (width, height) = (width as usize, height as usize);
        let pixels = match depth {
            Depth::Yuv420 => {
                let luma = width.next_multiple_of(MACROBLOCK) * height.next_multiple_of(MACROBLOCK);
                [vec![0; luma], vec![128; luma / 2]].concat()
            }
            _ => vec![0; width * height * depth.bytes()],
        };
        Ok(Self { width, height, depth, pixels, palette: Box::new([[0, 0, 0, OPAQUE]; 256]) })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn depth(&self) -> Depth {
        self.depth
    }

    pub fn row_bytes(&self) -> usize {
        self.width * self.depth.bytes()
    }

    /// Roughly the memory it holds.
    pub(crate) fn memory_size(&self) -> usize {
        self.pixels.len() + size_of_val(&*self.palette)
    }

    pub fn pixels_mut(&mut self) -> &mut [u8] {
        &mut self.pixels
    }

    /// Of a picture of 256 colours: its rows, and its palette as R, G, B.
    pub fn indexed(&self) -> Option<(&[u8], Vec<u8>)> {
        let palette = self.palette.iter().flat_map(|&[blue, green, red, _]| [red, green, blue]);
        (self.depth == Depth::Indexed).then(|| (&self.pixels[..], palette.collect()))
    }

    /// Trades pixels with an earlier picture. An empty one counts as all zeros.
    pub(crate) fn swap_pixels(&mut self, other: &mut Vec<u8>) {
        other.resize(self.pixels.len(), 0);
        std::mem::swap(&mut self.pixels, other);
    }

    pub(crate) fn yuv_planes(&self) -> [Plane; 3] {
        let (stride, rows) = (self.width.next_multiple_of(MACROBLOCK), self.height.next_multiple_of(MACROBLOCK));
        let chroma = |start| Plane { start, stride: stride / 2, rows: rows / 2 };
        [Plane { start: 0, stride, rows }, chroma(stride * rows), chroma(stride * rows / 4 * 5)]
    }

    pub fn clear(&mut self) {
        self.rows_mut(0, self.height).fill(0);
        self.set_colours(0, &[0; 768], 8);
    }

    /// `count` rows from `first` on, cut to the picture.
    pub(crate) fn rows_mut(&mut self, first: usize, count: usize) -> &mut [u8] {
        let row_bytes = self.row_bytes();
        let rows = first.min(self.height)..first.saturating_add(count).min(self.height);
        &mut self.pixels[rows.start * row_bytes..rows.end * row_bytes]
    }

    /// Sets colours from number `first` on, from R, G, B triples of `bits` (6 or 8) bits each.
    pub fn set_colours(&mut self, first: usize, triples: &[u8], bits: u32) {
        for (colour, triple) in self.palette.iter_mut().skip(first).zip(triples.as_chunks::<3>().0) {
            let [red, green, blue] = triple.map(|value| repeat_top_bits(value.into(), bits) as u8);
            *colour = [blue, green, red, OPAQUE];
        }
    }

    /// For a video whose palette is missing.
    pub(crate) fn set_grey(&mut self) {
        for (colour, level) in self.palette.iter_mut().zip(0..=255) {
            *colour = [level, level, level, OPAQUE];
        }
    }

    /// The bytes in a row and the rows of each plane of the output.
    pub fn output_planes(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let chroma = (self.width.div_ceil(2), self.height.div_ceil(2));
        let (first, count) = if self.depth == Depth::Yuv420 { (self.width, 3) } else { (4 * self.width, 1) };
        [(first, self.height), chroma, chroma].into_iter().take(count)
    }

    /// All planes of the output, without padding.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (index, (row_bytes, rows)) in self.output_planes().enumerate() {
            let start = bytes.len();
            bytes.resize(start + row_bytes * rows, 0);
            self.write_plane(index, &mut bytes[start..], row_bytes);
        }
        bytes
    }

    /// Writes one plane of the output into rows that lie `stride` bytes apart.
    pub fn write_plane(&self, index: usize, out: &mut [u8], stride: usize) {
        if self.depth == Depth::Yuv420 {
            return self.copy_plane(index, out, stride);
        }
        #[cfg(target_arch = "x86_64")]
        if self.depth == Depth::Indexed
            && palette_vectors::look_up(&self.pixels, self.width, &self.palette, out, stride)
        {
            return;
        }
        simd::widest(
            #[inline(always)]
            || self.convert_rows(out, stride),
        );
    }

    fn copy_plane(&self, index: usize, out: &mut [u8], stride: usize) {
        let (plane, (row_bytes, rows)) =
            (self.yuv_planes()[index], self.output_planes().nth(index).unwrap_or_default());
        let pixels = &self.pixels[plane.start..];
        if (stride, plane.stride) == (row_bytes, row_bytes) {
            return out[..rows * stride].copy_from_slice(&pixels[..rows * stride]);
        }
        for (row, out) in pixels.chunks(plane.stride).zip(out.chunks_mut(stride)).take(rows) {
            out[..row_bytes].copy_from_slice(&row[..row_bytes]);
        }
    }

    #[inline(always)]
    fn convert_rows(&self, out: &mut [u8], stride: usize) {
        for (row, out) in self.pixels.chunks_exact(self.row_bytes()).zip(out.chunks_mut(stride)) {
            let out = out.as_chunks_mut().0;
            match self.depth {
                Depth::Indexed => look_up(row, out, &self.palette),
                Depth::Rgb555 => widen(row, out, 5),
                Depth::Rgb565 => widen(row, out, 6),
                Depth::Bgr24 => convert(row, out, |[blue, green, red]| [blue, green, red, OPAQUE]),
                Depth::Yuv420 => {}
            }
        }
    }
}

/// Widens the low `bits` of `value` to eight.
#[inline(always)]
fn repeat_top_bits(value: u16, bits: u32) -> u16 {
    let value = value & ((1 << bits) - 1);
    (value << (8 - bits) | value >> (2 * bits - 8)) & 0xFF
}

#[inline(always)]
fn unpack(bytes: [u8; 2], green_bits: u32) -> [u16; 2] {
    // In halves of 16 bits, which vectorises best.
    let pixel = u16::from_le_bytes(bytes);
    let [blue, green, red] = [
        repeat_top_bits(pixel, 5),
        repeat_top_bits(pixel >> 5, green_bits),
        repeat_top_bits(pixel >> (5 + green_bits), 5),
    ];
    [blue | green << 8, red | u16::from(OPAQUE) << 8]
}

#[inline(always)]
fn widen(row: &[u8], out: &mut [Bgrx], green_bits: u32) {
    for (out, &pixel) in out.iter_mut().zip(row.as_chunks().0) {
        let [low, high] = unpack(pixel, green_bits);
        out[..2].copy_from_slice(&low.to_le_bytes());
        out[2..].copy_from_slice(&high.to_le_bytes());
    }
}

/// Eight pixels at a time. Drawn pictures are full of flat runs, which need only one look.
#[inline(always)]
fn look_up(row: &[u8], out: &mut [Bgrx], palette: &[Bgrx; 256]) {
    let (groups, rest) = row.as_chunks::<8>();
    for (out, &indices) in out.as_chunks_mut::<8>().0.iter_mut().zip(groups) {
        let word = u64::from_le_bytes(indices);
        if word == word.rotate_left(8) {
            *out = [palette[usize::from(indices[0])]; 8];
        } else {
            for (out, index) in out.iter_mut().zip(indices) {
                *out = palette[usize::from(index)];
            }
        }
    }
    convert(rest, out.get_mut(8 * groups.len()..).unwrap_or_default(), |[index]| palette[usize::from(index)]);
}

#[inline(always)]
fn convert<const N: usize>(row: &[u8], out: &mut [Bgrx], colour: impl Fn([u8; N]) -> Bgrx) {
    for (out, &pixel) in out.iter_mut().zip(row.as_chunks().0) {
        *out = colour(pixel);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_and_portable_paths_agree() -> Result<()> {
        for depth in [Depth::Indexed, Depth::Rgb555, Depth::Rgb565, Depth::Bgr24] {
            let mut picture = Picture::new(77, 5, depth, 0)?;
            picture.set_colours(0, &[1, 200, 77, 13, 99].repeat(154), 8);
            for (byte, index) in picture.rows_mut(1, 4).iter_mut().zip(0_u32..) {
                *byte = (index * index * 7) as u8;
            }
            let (mut chosen, mut portable) = ([0; 5 * 320], [0; 5 * 320]);
            picture.write_plane(0, &mut chosen, 320);
            picture.convert_rows(&mut portable, 320);
            assert_eq!(chosen, portable, "{depth:?}");
        }
        Ok(())
    }
}
