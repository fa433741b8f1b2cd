// SPDX-License-Identifier: MPL-2.0

//! The pictures of Bink 1.

mod coefficients;
mod early;
mod later;
mod plane;
mod queues;
mod tables;

use self::plane::{Grid, SIDE};
use super::Painted;
use super::bits::LowWindow;
use super::picture::Picture;
use crate::simd;

#[derive(Debug, Clone, Copy)]
pub struct Variant {
    /// Its letter.
    pub revision: u8,
    pub has_alpha: bool,
    pub is_grey: bool,
}

impl Variant {
    /// Makes a new picture what the first frame starts from.
    pub fn prepare(self, picture: &mut Picture) {
        if !self.is_grey {
            picture.pixels_mut().fill(0);
        }
    }

    /// `scratch` only saves allocations. After damage the rest of the picture stays as it was.
    pub fn paint(self, picture: &mut Picture, scratch: &mut Vec<u8>, data: &[u8], is_first_frame: bool) -> Painted {
        const ALPHA: Option<usize> = None;
        let chroma = if self.revision < b'h' { [Some(1), Some(2)] } else { [Some(2), Some(1)] };
        let stored = [ALPHA, Some(0), chroma[0], chroma[1]];
        let (width, height, mut bits) = (picture.width(), picture.height(), LowWindow::new(data));
        for &index in &stored[usize::from(!self.has_alpha)..if self.is_grey { 2 } else { 4 }] {
            let (layout, subsampling) = (picture.yuv_planes()[index.unwrap_or(0)], if index > Some(0) { 2 } else { 1 });
            if self.revision >= b'i' && subsampling == 1 {
                bits.unsigned(32);
            }
            if bits.is_at_end() {
                break;
            }
            let blocks = |pixels: usize| pixels.div_ceil(SIDE * subsampling);
            let grid = Grid { columns: blocks(width), rows: blocks(height), stride: layout.stride };
            // Alpha is dropped, but only decoding finds its end.
            let mut dropped = vec![0; if index == ALPHA { layout.stride * layout.rows } else { 0 }];
            let plane = match index {
                ALPHA => &mut dropped[..],
                _ => &mut picture.pixels_mut()[layout.start..][..layout.stride * layout.rows],
            };
            if self.revision == b'b' {
                simd::widest(
                    #[inline(always)]
                    || early::paint(&mut bits, grid, plane, is_first_frame),
                )?;
            } else {
                plane[..].clone_into(scratch);
                simd::widest(
                    #[inline(always)]
                    || later::paint(&mut bits, self.revision, grid, width / subsampling, plane, scratch),
                )?;
            }
            bits.align();
        }
        Ok(())
    }
}
