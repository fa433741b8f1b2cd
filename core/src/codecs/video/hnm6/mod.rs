// SPDX-License-Identifier: MPL-2.0

//! Cryo's HNM6: blocks of 8 x 8 that are coded much as in JPEG, or cut into parts that are copied.

mod codes;
mod copy;
mod dct;
mod levels;

use std::ops::Range;

use once_cell::sync::Lazy;

pub use self::codes::Kind;
use self::codes::{Action, Motion};
use self::copy::{Part, Source};
use super::bits::{HighFirst, LowFirst, swap_words};
use super::picture::Picture;
use super::{Damage, Painted, TwoPlanes, check_overrun};
use crate::fields::Fields;

/// RGB565.
type Pixel = [u8; 2];

const BLOCK: usize = 8;

/// From (1, 0): one step left, one down, two right, two up, and so on.
static SPIRAL: Lazy<Vec<(i8, i8)>> = Lazy::new(|| {
    let directions = [(-1, 0), (0, 1), (1, 0), (0, -1)];
    let steps = (0..).flat_map(|leg: usize| std::iter::repeat_n(directions[leg % 4], leg / 2 + 1));
    let mut places = vec![(1, 0)];
    for (dx, dy) in steps.take(4095) {
        let (x, y) = places[places.len() - 1];
        places.push((x + dx, y + dy));
    }
    places
});

/// `old` becomes the picture as it was.
pub fn paint(picture: &mut Picture, old: &mut Vec<u8>, chunk: &[u8], is_panorama: bool) -> Painted {
    let mut header = Fields::little(chunk);
    let (quality, starts) = (header.i32(), [(); 5].map(|()| header.u32() as usize));
    let stream = |index: usize| chunk.get(starts[index]..starts[index + 1]).filter(|_| starts[0] >= header.position());
    let [Some(bits), Some(words), Some(shorts), Some(nibbles)] = [0, 1, 2, 3].map(stream) else {
        return Err(Damage("a picture whose streams lie outside it"));
    };
    let kind = match quality {
        _ if is_panorama => Kind::Panorama,
        ..0 => Kind::Key,
        _ => Kind::Inter,
    };

    picture.swap_pixels(old);
    let (width, height, bits) = (picture.width(), picture.height(), swap_words::<4>(bits));
    let mut frame = Frame {
        kind,
        planes: TwoPlanes { new: picture.pixels_mut().as_chunks_mut().0, old: old.as_chunks().0, width },
        bits: HighFirst::new(&bits),
        words: Fields::little(words),
        shorts: LowFirst::new(shorts),
        blocks: dct::Blocks::new(quality.unsigned_abs(), nibbles),
    };
    for y in (0..height).step_by(BLOCK) {
        frame.draw_parts::<BLOCK, BLOCK>(0..width, y..y + BLOCK)?;
        frame.check()?;
    }
    Ok(())
}

struct Frame<'a> {
    kind: Kind,
    planes: TwoPlanes<'a, Pixel>,
    bits: HighFirst<'a>,
    words: Fields<'a>,
    shorts: LowFirst<'a>,
    blocks: dct::Blocks<'a>,
}

impl Frame<'_> {
    fn check(&self) -> Painted {
        self.bits.check().and(check_overrun(&self.words)).and(self.shorts.check()).and(self.blocks.check())
    }

    #[inline(always)]
    fn draw<const WIDTH: usize, const HEIGHT: usize>(&mut self, part: Part<WIDTH, HEIGHT>) -> Painted {
        let (columns, rows) = (part.x..part.x + WIDTH, part.y..part.y + HEIGHT);
        match codes::read(&mut self.bits, self.kind, WIDTH * HEIGHT) {
            Action::Cut(8, 4) => self.draw_parts::<8, 4>(columns, rows),
            Action::Cut(4, 8) => self.draw_parts::<4, 8>(columns, rows),
            Action::Cut(4, 4) => self.draw_parts::<4, 4>(columns, rows),
            Action::Cut(4, 2) => self.draw_parts::<4, 2>(columns, rows),
            Action::Cut(2, 4) => self.draw_parts::<2, 4>(columns, rows),
            Action::Cut(..) => self.draw_parts::<2, 2>(columns, rows),
            Action::Dct => {
                copy::write(&mut self.planes, Part { x: part.x, y: part.y }, &self.blocks.read()?);
                Ok(())
            }
            Action::Keep => copy::shift(&mut self.planes, part, (0, 0)),
            Action::Spiral => copy::shift(&mut self.planes, part, SPIRAL[self.shorts.unsigned(12)]),
            Action::Move(motion) => {
                let source = self.read_source(motion, part);
                copy::copy(&mut self.planes, part, source)
            }
            Action::Invalid => Err(Damage("a code that does not exist")),
        }
    }

    fn draw_parts<const WIDTH: usize, const HEIGHT: usize>(
        &mut self,
        columns: Range<usize>,
        rows: Range<usize>,
    ) -> Painted {
        for y in rows.step_by(HEIGHT) {
            for x in columns.clone().step_by(WIDTH) {
                self.draw(Part::<WIDTH, HEIGHT> { x, y })?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_source<const WIDTH: usize, const HEIGHT: usize>(
        &mut self,
        motion: Motion,
        part: Part<WIDTH, HEIGHT>,
    ) -> Source {
        let (x, y, width) = (part.x as i32, part.y as i32, self.planes.width as i32);
        // Most count from the corner of the block that the part lies in.
        let (left, top, is_inter) = (x & !7, y & !7, self.kind == Kind::Inter);
        let field = |number: i32, lowest: u32, count: u32| number >> lowest & ((1 << count) - 1);
        match motion {
            Motion::Far => {
                let word = i32::from(self.words.u16());
                let turn = if is_inter { self.bits.unsigned(3) } else { self.bits.unsigned(2) << 1 | word >> 15 };
                let from_old = is_inter && word >> 15 == 0;
                let lowest = match WIDTH * HEIGHT {
                    _ if from_old => 64,
                    64 => 0,
                    _ => 4,
                };
                let x = left + 128 - field(word, 7, 8);
                let x = x + width * (i32::from(x < 0) - i32::from(x >= width));
                Source { from_old, x, y: top + lowest - field(word, 0, 7), turn }
            }
            Motion::Near => {
                let word = i32::from(self.words.u16());
                let (turn, from_old) = (field(word, 12, 3), is_inter && word >> 15 == 0);
                let (dx, dy) = if from_old {
                    (31 - field(word, 0, 6), 31 - field(word, 6, 6))
                } else {
                    (63 - field(word, 0, 7), 6 - field(word, 7, 5))
                };
                Source { from_old, x: left + dx, y: top + dy, turn }
            }
            Motion::Tiny => {
                let short = self.shorts.unsigned(12) as i32;
                let (dx, dy) = match 256 * field(short, 0, 1) + 16 * field(short, 4, 4) + field(short, 8, 4) {
                    place @ ..96 => (-2 - place % 12, 6 - place / 12),
                    place @ ..288 => (19 - place % 32, 1 - place / 32),
                    place => (19 - place % 32, -(place / 32)),
                };
                Source { from_old: false, x: left + dx, y: top + dy, turn: field(short, 1, 3) }
            }
        }
    }
}
