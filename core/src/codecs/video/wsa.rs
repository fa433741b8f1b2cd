// SPDX-License-Identifier: MPL-2.0

//! The changes of a WSA frame, which are XORed onto the picture and take no notice of its rows.

use super::{Painted, check_overrun, span_mut, take};
use crate::fields::Fields;

pub fn paint(pixels: &mut [u8], commands: &[u8]) -> Painted {
    enum Action {
        Skip,
        Fill,
        Copy,
    }
    let (mut input, mut place) = (Fields::little(commands), 0);
    while !input.is_empty() {
        let (action, count) = match usize::from(input.u8()) {
            0 => (Action::Fill, input.u8().into()),
            count @ ..0x80 => (Action::Copy, count),
            0x80 => match usize::from(input.u16()) {
                0 => break,
                count @ ..0x8000 => (Action::Skip, count),
                word @ ..0xC000 => (Action::Copy, word & 0x3FFF),
                word => (Action::Fill, word & 0x3FFF),
            },
            count => (Action::Skip, count & 127),
        };
        let target = place.min(pixels.len());
        match action {
            Action::Skip => {}
            Action::Fill => {
                let change = take(&mut input, 1)?[0];
                span_mut(pixels, target, count)?.iter_mut().for_each(|pixel| *pixel ^= change);
            }
            Action::Copy => {
                for (pixel, change) in span_mut(pixels, target, count)?.iter_mut().zip(take(&mut input, count)?) {
                    *pixel ^= change;
                }
            }
        }
        place += count;
    }
    check_overrun(&input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_stay_inside_the_picture() {
        let mut pixels = [1; 6];
        assert_eq!(paint(&mut pixels, b"\x81\0\x02\x07\x80\x02\x80\x10\x20\x80\0\0"), Ok(()));
        assert_eq!(pixels, [1, 6, 6, 0x11, 0x21, 1]);
        assert!(paint(&mut pixels, b"\xFF").is_ok() && paint(&mut pixels, b"\x85\0\x02\x07").is_err());
    }
}
