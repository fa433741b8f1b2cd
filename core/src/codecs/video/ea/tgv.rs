// SPDX-License-Identifier: MPL-2.0

//! TGV: key pictures packed with RefPack, and between them tiles from three tables.

use super::tiles;
use super::tiles::{SIDE, Tile};
use crate::codecs::compression::{self, Compression, Step};
use crate::codecs::video::bits::LowFirst;
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Damage, Painted, check_overrun};
use crate::fields::Fields;

/// The most of a key picture that comes before its indices.
pub(crate) const LONGEST_HEADER: usize = 12 + 3 * 256;

/// Takes the colours of a key picture, and gives what follows them.
pub fn set_colours<'a>(picture: &mut Picture, payload: &'a [u8]) -> Painted<&'a [u8]> {
    let mut input = Fields::little(payload);
    let count = usize::from(input.skip(6).u16());
    if count > 256 {
        return Err(Damage("more than 256 colours"));
    }
    picture.set_colours(0, input.skip(4).take(3 * count), 8);
    check_overrun(&input).map(|()| input.rest())
}

pub fn paint_key(picture: &mut Picture, spare: &mut Vec<u8>, payload: &[u8]) -> Painted {
    let packed = set_colours(picture, payload)?;
    let (header, _) = compression::refpack_header(packed).ok_or(Damage("a key picture without a RefPack header"))?;
    let (mut input, size) = (Fields::big(&packed[header as usize..]), picture.width() * picture.height());
    spare.clear();
    while spare.len() < size {
        match Compression::RefPack.step(&mut input, spare) {
            Step::More => {}
            Step::End if !input.overran() => break,
            Step::End => return Err(Damage::ENDS_EARLY),
            Step::BadDistance(_) => return Err(Damage::OUTSIDE),
        }
    }
    picture.swap_pixels(spare);
    Ok(())
}

/// Four indices, and two bits for each pixel to choose among them.
fn unpack_tile(&[a, b, c, d, fourth, third, second, first]: &[u8; 8]) -> Tile {
    let colours = [a, b, c, d];
    [first, second, third, fourth].map(|row| [6, 4, 2, 0].map(|shift| colours[usize::from(row >> shift & 3)]))
}

pub fn paint_inter(picture: &mut Picture, last: &mut Vec<u8>, payload: &[u8]) -> Painted {
    const VECTOR_BITS: u32 = 10;
    let mut input = Fields::little(payload);
    let [vector_count, raw_count, packed_count, index_bits] = [(); 4].map(|()| usize::from(input.u16()));
    if !(1..=25).contains(&index_bits) {
        return Err(Damage("indices of no or too many bits"));
    }
    let mut bits = LowFirst::new(input.skip(4).take((2 * VECTOR_BITS as usize * vector_count).div_ceil(32) * 4));
    let vectors: Vec<_> = (0..vector_count).map(|_| (bits.signed(VECTOR_BITS), bits.signed(VECTOR_BITS))).collect();
    let mut stored: Vec<Tile> = bytemuck::cast_slice(input.take(16 * raw_count).as_chunks::<16>().0).to_vec();
    stored.extend(input.take(8 * packed_count).as_chunks().0.iter().map(unpack_tile));
    check_overrun(&input)?;

    tiles::begin(picture, last);
    let (width, height, mut indices) = (picture.width(), picture.height(), LowFirst::new(input.rest()));
    let moved = |place: usize, by: i32, side: usize| place.saturating_add_signed(by as isize).min(side - SIDE);
    tiles::draw(picture, |x, y| {
        let index = indices.unsigned(index_bits as u32);
        let tile = match vectors.get(index) {
            Some(&(dx, dy)) => tiles::read(last, moved(y, dy, height) * width + moved(x, dx, width), width),
            None => stored.get(index - vectors.len()).copied(),
        };
        tile.ok_or(Damage("an index past its table"))
    })?;
    indices.check()
}
