// SPDX-License-Identifier: MPL-2.0

//! The three ways to set colours.

use crate::codecs::video::picture::Picture;
use crate::fields::Fields;

const BITS: u32 = 6;

pub fn set_range(picture: &mut Picture, data: &[u8]) {
    let mut input = Fields::little(data);
    let (first, count) = (input.u16(), input.u16());
    picture.set_colours(first.into(), input.take(3 * usize::from(count)), BITS);
}

/// Each eight entries have a mask of those that follow.
pub fn set_masked(picture: &mut Picture, data: &[u8]) {
    let mut input = Fields::little(data);
    for first in (0..256).step_by(8) {
        let mask = input.u8();
        for entry in (0..8).filter(|bit| mask >> bit & 1 != 0) {
            picture.set_colours(first + entry, input.take(3), BITS);
        }
    }
}

/// One of red against blue, and one of green against blue.
pub fn set_ramps(picture: &mut Picture, data: &[u8]) {
    let level = |step: usize, count: usize| (63 * step).checked_div(count - 1).unwrap_or(0);
    for (component, ramp) in data.as_chunks::<3>().0.iter().take(2).enumerate() {
        let [first, rows, columns] = ramp.map(usize::from);
        for index in 0..(rows * columns).min(256) {
            let mut colour = [0, 0, (level(index % columns, columns) * 5 / 8) as u8];
            colour[component] = level(index / columns, rows) as u8;
            picture.set_colours(first + index, &colour, BITS);
        }
    }
}
