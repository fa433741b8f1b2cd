// SPDX-License-Identifier: MPL-2.0

//! The pictures of Harvester's FST videos.

use super::picture::Picture;
use crate::fields::Fields;

const SIDE: usize = 4;

/// Paints over the previous picture, as far as `frame` goes.
pub fn paint(picture: &mut Picture, frame: &[u8]) {
    let mut data = Fields::little(frame);
    let flag_count = usize::from(data.u16());
    let flag_bytes = data.take((flag_count >> 3) + 1);
    let mut flags =
        flag_bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 != 0)).take(flag_count);
    if flags.next() == Some(true) {
        let palette = data.take(768);
        if data.overran() {
            return;
        }
        picture.set_colours(0, palette, 6);
    }

    let width = picture.width();
    // The game never decodes the last row of blocks, and the flags stored for it are rubbish.
    for block_row in 0..(picture.height() / SIDE).saturating_sub(1) {
        for column in 0..width / SIDE {
            match flags.next() {
                Some(true) => {}
                Some(false) => continue,
                None => return,
            }
            let block: [u8; SIDE * SIDE] = if flags.next() == Some(true) {
                let (colours, mask) = (data.array::<2>(), data.u16());
                std::array::from_fn(|pixel| colours[usize::from(mask >> (15 - pixel) & 1)])
            } else {
                data.array()
            };
            if data.overran() {
                return;
            }
            for (row, pixels) in
                picture.rows_mut(block_row * SIDE, SIDE).chunks_exact_mut(width).zip(block.chunks_exact(SIDE))
            {
                row[column * SIDE..][..SIDE].copy_from_slice(pixels);
            }
        }
    }
}
