// SPDX-License-Identifier: MPL-2.0

//! Sierra's VMD: a rectangle of runs, which may be packed with LZSS.

use super::picture::Picture;
use super::{Damage, Painted, check_overrun, take};
use crate::fields::Fields;

const IS_PACKED: u8 = 0x80;
const RING: usize = 4096;
const PAST_THE_ROW: Damage = Damage("a run past the end of its row");

/// On the canvas. It may lie outside, or be empty.
pub struct Rectangle {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

/// Takes the colours that a part begins with, and gives what follows them.
pub fn set_colours<'a>(picture: &mut Picture, part: &'a [u8]) -> Painted<&'a [u8]> {
    let mut input = Fields::little(part);
    let [first, more] = input.array().map(usize::from);
    picture.set_colours(first, &take(&mut input, 768)?[..3 * (more + 1)], 6);
    Ok(input.rest())
}

/// Whether `method` leaves nothing of what was in its rectangle.
fn is_opaque(method: u8) -> bool {
    method & 15 == 2
}

pub fn paint(picture: &mut Picture, rectangle: &Rectangle, data: &[u8]) -> Painted {
    let [method, data @ ..] = data else { return Ok(()) };
    let inside = |start: i32, count: i32, side: usize| {
        let fits = start >= 0 && count > 0 && (start + count) as usize <= side;
        fits.then_some((start as usize, count as usize))
            .ok_or(Damage("a rectangle that is empty or leaves the picture"))
    };
    let stride = picture.width();
    let ((left, width), (top, height)) =
        (inside(rectangle.left, rectangle.width, stride)?, inside(rectangle.top, rectangle.height, picture.height())?);
    let unpacked = if method & IS_PACKED != 0 { Some(unpack(data, 4 * stride * picture.height() + 16)?) } else { None };
    let mut input = Fields::little(unpacked.as_ref().map_or(data, |unpacked| &unpacked[RING..]));
    let mut last_row = &[][..];
    for (y, row) in picture.rows_mut(top, height).chunks_exact_mut(stride).enumerate() {
        let row = &mut row[left..left + width];
        match method & !IS_PACKED {
            method @ (1 | 3) => draw_runs(row, &mut input, method == 3)?,
            2 => row.copy_from_slice(take(&mut input, width)?),
            0x42 => {
                for (pixels, &index) in row.as_chunks_mut().0.iter_mut().zip(take(&mut input, width / 4)?) {
                    *pixels = [index; 4];
                }
            }
            half_high if is_opaque(half_high) => {
                if y % 2 == 0 {
                    last_row = take(&mut input, width)?;
                }
                row.copy_from_slice(last_row);
            }
            _ => return Err(Damage("a picture coded by an unknown method")),
        }
    }
    Ok(())
}

#[inline(always)]
fn draw_runs(mut row: &mut [u8], input: &mut Fields, may_have_pairs: bool) -> Painted {
    while !row.is_empty() {
        let code = input.u8();
        check_overrun(input)?;
        let run = row.split_off_mut(..usize::from(code & 127) + 1).ok_or(PAST_THE_ROW)?;
        if code < 128 {
            continue;
        }
        if may_have_pairs && input.rest().first() == Some(&0xFF) {
            draw_pairs(run, input.skip(1))?;
        } else {
            run.copy_from_slice(take(input, run.len())?);
        }
    }
    Ok(())
}

fn draw_pairs(run: &mut [u8], input: &mut Fields) -> Painted {
    let (odd, mut pairs) = run.as_rchunks_mut::<2>();
    odd.copy_from_slice(take(input, odd.len())?);
    while !pairs.is_empty() {
        let code = input.u8();
        let stretch = pairs.split_off_mut(..usize::from(code & 127)).ok_or(PAST_THE_ROW)?;
        if code < 128 {
            stretch.fill(input.array());
        } else {
            stretch.copy_from_slice(take(input, 2 * stretch.len())?.as_chunks().0);
        }
        check_overrun(input)?;
    }
    Ok(())
}

/// The output comes after the ring's first contents, so that a place in the ring is only a distance.
fn unpack(packed: &[u8], most: usize) -> Painted<Vec<u8>> {
    const LONG_FORM: &[u8] = b"\x34\x12\x78\x56";
    /// Short copies take this many bytes, whatever they need.
    const STRIDE: usize = 32;
    const LONGEST_COPY: usize = 255 + 18;
    let mut input = Fields::little(packed);
    let size = input.u32() as usize;
    if size > most {
        return Err(Damage("a packed picture of an impossible size"));
    }
    let is_long = input.rest().starts_with(LONG_FORM);
    input.skip(if is_long { LONG_FORM.len() } else { 0 });
    let (first_place, end) = (if is_long { 0x111 } else { 0xFEE }, RING + size.min(LONGEST_COPY * packed.len()));
    let (mut out, mut length, mut flags) = (vec![b' '; end + LONGEST_COPY], RING, 1_u32);
    while length < end && !input.is_empty() {
        if flags == 1 {
            flags = 0x100 | u32::from(input.u8());
        }
        let literals = (flags.trailing_ones().min(flags.ilog2()) as usize).min(end - length);
        if literals > 0 {
            match input.rest().first_chunk::<8>() {
                Some(bytes) => out[length..][..8].copy_from_slice(bytes),
                None => out[length..][..literals].copy_from_slice(take(&mut input.clone(), literals)?),
            }
            input.skip(literals);
            (length, flags) = (length + literals, flags >> literals);
            continue;
        }
        let [low, high] = input.array().map(usize::from);
        let count = if is_long && high & 15 == 15 { usize::from(input.u8()) + 18 } else { (high & 15) + 3 };
        let distance = (length + first_place - 1 - (low | high >> 4 << 8)) % RING + 1;
        if count <= STRIDE && distance >= count {
            out.copy_within(length - distance..length - distance + STRIDE, length);
        } else if distance == 1 {
            let repeated = out[length - 1];
            out[length..][..count].fill(repeated);
        } else {
            for place in length..length + count {
                out[place] = out[place - distance];
            }
        }
        (length, flags) = (length + count, flags >> 1);
    }
    check_overrun(&input)?;
    out.truncate(end.min(length));
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_packing() {
        let unpacked = |packed: &[u8]| unpack(packed, 99).map(|bytes| bytes[RING..].to_vec());
        assert_eq!(unpacked(b"\x08\0\0\0\x03AB\xEE\xF1\0\0"), Ok(b"ABABAB  ".to_vec()));
        assert_eq!(unpacked(b"\x15\0\0\0\x34\x12\x78\x56\x01A\x11\x1F\x02"), Ok(vec![b'A'; 21]));
    }

    #[test]
    fn a_row_with_pairs() {
        let mut row = [0; 12];
        assert_eq!(
            draw_runs(&mut row, &mut Fields::little(&[1, 0x88, 0xFF, 7, 3, 10, 11, 0x81, 12, 13, 0x80, 5]), true),
            Ok(())
        );
        assert_eq!(row, [0, 0, 7, 10, 11, 10, 11, 10, 11, 12, 13, 5]);
    }
}
