// SPDX-License-Identifier: MPL-2.0

//! The grid of the 4:2:0 codecs. A macroblock is four blocks of luma, then Cb and Cr.

use std::ops::Range;

use crate::codecs::video::blocks::Block;
use crate::codecs::video::picture::{MACROBLOCK, Picture, Plane};

pub const BLOCKS: usize = 6;
const SIDE: usize = 8;

#[derive(Clone, Copy)]
pub struct Grid {
    planes: [Plane; 3],
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    pub fn of(picture: &Picture) -> Self {
        let planes = picture.yuv_planes();
        Self { planes, columns: planes[0].stride / MACROBLOCK, rows: planes[0].rows / MACROBLOCK }
    }

    /// The blocks of each macroblock, row by row.
    pub fn macroblocks(self) -> impl Iterator<Item = [Place; BLOCKS]> {
        (0..self.rows).flat_map(move |row| (0..self.columns).map(move |column| self.macroblock(column, row)))
    }

    #[inline(always)]
    pub fn macroblock(self, column: usize, row: usize) -> [Place; BLOCKS] {
        let [luma, blue, red] = self.planes;
        let luma = |right, down| Place { plane: luma, x: MACROBLOCK * column + right, y: MACROBLOCK * row + down };
        let chroma = |plane| Place { plane, x: SIDE * column, y: SIDE * row };
        [luma(0, 0), luma(SIDE, 0), luma(0, SIDE), luma(SIDE, SIDE), chroma(blue), chroma(red)]
    }
}

/// Which of Y, Cb and Cr a block of a macroblock belongs to.
pub fn plane_of(block: usize) -> usize {
    block.saturating_sub(3)
}

/// Of a block.
#[derive(Clone, Copy)]
pub struct Place {
    plane: Plane,
    x: usize,
    y: usize,
}

impl Place {
    /// The nearest place inside the plane, and whether that is the one asked for. Chroma moves half as far.
    #[inline(always)]
    pub fn moved(self, (dx, dy): (i32, i32)) -> (Self, bool) {
        let halving = u32::from(self.plane.start > 0);
        let (x, y) = (self.x as i32 + (dx >> halving), self.y as i32 + (dy >> halving));
        let inside = |value: i32, side: usize| (value.max(0) as usize).min(side - SIDE);
        let place = Self { x: inside(x, self.plane.stride), y: inside(y, self.plane.rows), ..self };
        (place, (place.x as i32, place.y as i32) == (x, y))
    }

    /// Seeing that it is small, the compiler leaves out most checks of each row.
    #[inline(always)]
    fn stride(self) -> usize {
        usize::from(self.plane.stride as u16)
    }

    #[inline(always)]
    fn span(self) -> Range<usize> {
        let start = self.plane.start + self.y * self.stride() + self.x;
        start..start + (SIDE - 1) * self.stride() + SIDE
    }

    /// Within the span.
    #[inline(always)]
    fn row(self, index: usize) -> Range<usize> {
        index * self.stride()..index * self.stride() + SIDE
    }

    #[inline(always)]
    pub fn read(self, pixels: &[u8]) -> Block<u8> {
        let (pixels, mut block) = (&pixels[self.span()], Block::<u8>::default());
        for (index, row) in block.iter_mut().enumerate() {
            row.copy_from_slice(&pixels[self.row(index)]);
        }
        block
    }

    #[inline(always)]
    pub fn write(self, pixels: &mut [u8], block: &Block<u8>) {
        let pixels = &mut pixels[self.span()];
        for (index, row) in block.iter().enumerate() {
            pixels[self.row(index)].copy_from_slice(row);
        }
    }

    /// Clamps `level`.
    #[inline(always)]
    pub fn fill(self, pixels: &mut [u8], level: i32) {
        self.write(pixels, &[[level.clamp(0, 255) as u8; SIDE]; SIDE]);
    }
}
