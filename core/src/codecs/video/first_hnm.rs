// SPDX-License-Identifier: MPL-2.0

//! The pictures and palettes of Cryo's first HNM.

use std::borrow::Cow;

use super::picture::Picture;
use super::{Damage, Painted, take};
use crate::codecs::compression::hsq;
use crate::fields::Fields;

const BAD_PACKING: Damage = Damage("a picture that does not unpack");

/// The runs of colours, each with its first entry. `None` if the list does not end.
pub fn palette_runs<'a>(list: &mut Fields<'a>) -> Option<Vec<(usize, &'a [u8])>> {
    let mut runs = Vec::new();
    loop {
        match take(list, 2).ok()? {
            [0xFF, 0xFF] => return Some(runs),
            // The game skips it.
            [0, 1] => drop(list.take(3)),
            run => runs.push((run[0].into(), take(list, 3 * (usize::from(run[1].wrapping_sub(1)) + 1)).ok()?)),
        }
    }
}

/// Says whether the list had any colour.
pub fn set_colours(picture: &mut Picture, list: &[u8]) -> Painted<bool> {
    let runs = palette_runs(&mut Fields::little(list)).ok_or(Damage("a palette without an end"))?;
    for (first, colours) in &runs {
        picture.set_colours(*first, colours, 6);
    }
    Ok(!runs.is_empty())
}

/// A picture as it is stored.
pub struct Sprite<'a> {
    pub width: usize,
    pub height: usize,
    pub is_packed: bool,
    is_at_origin: bool,
    is_in_runs: bool,
    mode: u8,
    pub data: &'a [u8],
}

impl<'a> Sprite<'a> {
    const OPAQUE: u8 = 0xFE;
    const TRANSPARENT: u8 = 0xFF;

    /// `None` if the frame repeats the picture.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut fields = Fields::little(bytes);
        let (word, height, mode) = (fields.u16(), fields.u8().into(), fields.u8());
        let [is_packed, is_at_origin, is_in_runs] = [9, 10, 15].map(|bit| word >> bit & 1 != 0);
        let width = usize::from(word & 0x1FF);
        (width > 0 && height > 0).then_some(Self {
            width,
            height,
            is_packed,
            is_at_origin,
            is_in_runs,
            mode,
            data: fields.rest(),
        })
    }

    pub fn has_known_mode(&self) -> bool {
        matches!(self.mode, Self::OPAQUE | Self::TRANSPARENT)
    }

    /// Where it goes, and its rows.
    pub fn unpack(&self) -> Painted<([i16; 2], Cow<'a, [u8]>)> {
        let mut data = match hsq::sum(self.data) {
            _ if !self.is_packed => Cow::from(self.data),
            Some(hsq::HSQ) => hsq::unpack(self.data).ok_or(BAD_PACKING)?.into(),
            Some(hsq::SECOND_PACKING) => {
                return hsq::unpack_second(self.data).map(|(place, rows)| (place, rows.into())).ok_or(BAD_PACKING);
            }
            _ => return Err(Damage("a picture with an unknown packing")),
        };
        if self.is_at_origin {
            return Ok(([0, 0], data));
        }
        let mut fields = Fields::little(take(&mut Fields::little(&data), 4)?);
        let place = [fields.i16(), fields.i16()];
        data.to_mut().drain(..4);
        Ok((place, data))
    }

    pub fn paint(&self, picture: &mut Picture) -> Painted {
        if !self.has_known_mode() {
            return Err(Damage("a picture that is neither opaque nor transparent"));
        }
        let ([left, top], data) = self.unpack()?;
        let (mut input, mut expanded) = (Fields::little(&data), Vec::new());
        for y in 0..self.height {
            let row = if self.is_in_runs {
                expand(&mut input, self.width, &mut expanded)?
            } else {
                take(&mut input, self.width)?
            };
            let Some(y) = y.checked_add_signed(top.into()) else { continue };
            let from = row.get(left.min(0).unsigned_abs().into()..).unwrap_or_default();
            let to = picture.rows_mut(y, 1).get_mut(left.max(0) as usize..).unwrap_or_default();
            let is_opaque = self.mode == Self::OPAQUE;
            for (pixel, &index) in to.iter_mut().zip(from) {
                *pixel = if is_opaque || index != 0 { index } else { *pixel };
            }
        }
        Ok(())
    }
}

fn expand<'a>(input: &mut Fields, width: usize, row: &'a mut Vec<u8>) -> Painted<&'a [u8]> {
    row.clear();
    while row.len() < width {
        match usize::from(take(input, 1)?[0]) {
            count @ ..0x80 => row.extend_from_slice(take(input, count + 1)?),
            count => row.resize(row.len() + 257 - count, take(input, 1)?[0]),
        }
    }
    if row.len() > width { Err(Damage("a run past the end of its row")) } else { Ok(row) }
}
