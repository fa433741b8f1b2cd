// SPDX-License-Identifier: MPL-2.0

//! Cryo's HNM4: whole pictures in an LZ77 coding, and between them runs of pixel pairs.

use super::picture::Picture;
use super::{Damage, Painted, TwoPlanes, check_overrun, span_mut, take};
use crate::codecs::compression::repeat_from;
use crate::fields::Fields;

/// From a `PL` chunk, whose components have `bits` each.
pub fn set_colours(picture: &mut Picture, chunk: &[u8], bits: u32) {
    let mut input = Fields::little(chunk);
    while let &[first, count] = input.take(2)
        && (first, count) != (255, 255)
    {
        picture.set_colours(first.into(), input.take(3 * if count == 0 { 256 } else { usize::from(count) }), bits);
    }
}

/// Control bits come in words, taken from among the other bytes when they are needed.
struct Controlled<'a> {
    input: Fields<'a>,
    word: u32,
    bits_left: u32,
}

impl Controlled<'_> {
    #[inline(always)]
    fn bit(&mut self) -> usize {
        if self.bits_left == 0 {
            (self.word, self.bits_left) = (self.input.u32(), 32);
        }
        self.bits_left -= 1;
        (self.word >> self.bits_left & 1) as usize
    }
}

/// The `size` pixels of an `IZ` chunk.
pub fn unpack(chunk: &[u8], size: usize, out: &mut Vec<u8>) -> Painted {
    let mut packed = Controlled { input: Fields::little(chunk.get(4..).unwrap_or_default()), word: 0, bits_left: 0 };
    out.clear();
    while out.len() < size && !packed.input.overran() {
        if packed.bit() == 1 {
            out.push(packed.input.u8());
            continue;
        }
        let (extra, distance) = if packed.bit() == 0 {
            (2 * packed.bit() + packed.bit(), 256 - usize::from(packed.input.u8()))
        } else {
            let word = usize::from(packed.input.u16());
            match if word & 7 == 0 { packed.input.u8().into() } else { word & 7 } {
                0 => return Err(Damage::ENDS_EARLY),
                extra => (extra, 8192 - (word >> 3)),
            }
        };
        let start = out.len().checked_sub(distance).filter(|_| out.len() + extra + 2 <= size);
        repeat_from(out, start.ok_or(Damage::OUTSIDE)?, extra + 2);
    }
    check_overrun(&packed.input)
}

/// An `IU` chunk, on planes in which each two rows are stored as pairs of an upper and a lower pixel.
pub fn draw_interlaced(mut planes: TwoPlanes, chunk: &[u8]) -> Painted {
    let (mut input, mut place) = (Fields::little(chunk), 0_usize);
    while !input.is_empty() {
        let pairs = match input.u8() {
            0x00 => {
                span_mut(planes.new, place, 2)?.copy_from_slice(take(&mut input, 2)?);
                1
            }
            0x20 => input.u8().into(),
            0x40 => input.u16().into(),
            0x60 => {
                let [pairs, index] = input.array();
                span_mut(planes.new, place, 2 * usize::from(pairs))?.fill(index);
                pairs.into()
            }
            0x80 | 0xA0 | 0xC0 | 0xE0 => break,
            code => {
                copy_pairs(&mut planes, place, code, input.u16())?;
                usize::from(code & 31)
            }
        };
        place = place.saturating_add(2 * pairs);
    }
    check_overrun(&input)
}

#[inline(always)]
fn copy_pairs(planes: &mut TwoPlanes, place: usize, code: u8, word: u16) -> Painted {
    let [from_old, is_higher, is_backward] = [0x20, 0x40, 0x80].map(|bit| code & bit != 0);
    let (mut source, pairs, is_swapped) =
        (place.wrapping_add(usize::from(word & !1)).wrapping_sub(32768), usize::from(code & 31), word & 1 != 0);
    if !(is_higher || is_backward || is_swapped) {
        return planes.copy_run(from_old, source, place, 2 * pairs);
    }
    span_mut(planes.new, place, 2 * pairs)?;
    for place in (place..).step_by(2).take(pairs) {
        let sources = if is_higher {
            [source.wrapping_sub(2 * planes.width - 1), source]
        } else {
            [source, source.wrapping_add(1)]
        };
        let (first, second) = (planes.get(from_old, sources[0])?, planes.get(from_old, sources[1])?);
        planes.new[place..place + 2].copy_from_slice(&if is_swapped { [second, first] } else { [first, second] });
        source = source.wrapping_add_signed(if is_backward { -2 } else { 2 });
    }
    Ok(())
}

pub fn deinterlace(plane: &[u8], picture: &mut Picture) {
    let width = picture.width();
    for (pairs, rows) in plane.chunks_exact(2 * width).zip(picture.pixels_mut().chunks_exact_mut(2 * width)) {
        let (upper, lower) = rows.split_at_mut(width);
        for ((upper, lower), &pair) in upper.iter_mut().zip(lower).zip(pairs.as_chunks().0) {
            let pair = u16::from_le_bytes(pair);
            (*upper, *lower) = (pair as u8, (pair >> 8) as u8);
        }
    }
}

/// An `IU` chunk of the 4A form, which draws columns of two pixels.
pub fn draw_columns(mut planes: TwoPlanes, chunk: &[u8]) -> Painted {
    let (mut input, mut place, width) = (Fields::little(chunk), 0_usize, planes.width);
    while !input.is_empty() && place <= 2 * planes.new.len() {
        place += match input.u8() {
            0x00 => input.u8().into(),
            0x40 => {
                planes.set(place, input.u8())?;
                planes.set(place + width, input.u8())?;
                1
            }
            0x80 => width,
            0xC0 => break,
            code => {
                let source = (place + usize::from(input.u16())).wrapping_sub(if code & 0x80 != 0 { 65536 } else { 0 });
                let (from_old, columns) = (code & 0x40 != 0, usize::from(code & 63));
                if from_old {
                    planes.copy_run(true, source, place, columns)?;
                    planes.copy_run(true, source + width, place + width, columns)?;
                } else {
                    for offset in (0..columns).flat_map(|column| [column, column + width]) {
                        planes.set(place + offset, planes.get(false, source.saturating_add(offset))?)?;
                    }
                }
                columns
            }
        };
    }
    check_overrun(&input)
}
