// SPDX-License-Identifier: MPL-2.0

//! Smacker's pictures and palettes.

mod trees;

pub(crate) use self::trees::ByteTree;
use self::trees::{Recent, WordTree};
use super::bits::LowWindow;
use super::picture::Picture;
use super::{Damage, Painted};
use crate::fields::Fields;

const SIDE: usize = 4;
type Block = [[u8; SIDE]; SIDE];

/// Red, green and blue of six bits each.
pub type Palette = [[u8; 3]; 256];

/// Entries that damage keeps it from reaching stay as they were.
pub fn update_palette(palette: &mut Palette, data: &[u8]) -> Painted {
    let (old, mut input, mut next) = (*palette, Fields::little(data), 0);
    while next < palette.len() {
        let first = super::take(&mut input, 1)?[0];
        let added = match usize::from(first) {
            count @ 0x80.. => &old[next..old.len().min(next + (count & 127) + 1)],
            count @ 0x40.. => {
                let from = usize::from(super::take(&mut input, 1)?[0]);
                old.get(from..=from + (count & 63)).ok_or(Damage("a copy from beyond the palette"))?
            }
            _ => {
                let rest = super::take(&mut input, 2)?;
                &[[first, rest[0], rest[1]]]
            }
        };
        for (entry, colour) in palette[next..].iter_mut().zip(added) {
            *entry = *colour;
        }
        next += added.len();
    }
    Ok(())
}

pub struct Trees {
    maps: WordTree,
    colours: WordTree,
    pairs: WordTree,
    types: WordTree,
    /// Version 4 has three kinds of full block.
    is_version_4: bool,
}

/// The blocks of a picture, by rows. Pixels beyond the last whole block are never drawn.
struct Canvas<'a> {
    pixels: &'a mut [u8],
    width: usize,
    columns: usize,
}

impl Canvas<'_> {
    #[inline(always)]
    fn draw(&mut self, blocks: std::ops::Range<usize>, mut next: impl FnMut() -> Painted<Block>) -> Painted {
        let (mut row, mut column) = (blocks.start / self.columns, blocks.start % self.columns);
        for _ in blocks {
            let pixels = &mut self.pixels[SIDE * (row * self.width + column)..][..3 * self.width + SIDE];
            for (y, line) in next()?.iter().enumerate() {
                pixels[y * self.width..][..SIDE].copy_from_slice(line);
            }
            column += 1;
            if column == self.columns {
                (row, column) = (row + 1, 0);
            }
        }
        Ok(())
    }
}

/// For each four bits of a map, the bytes that get the high colour.
const MASKS: [u32; 16] = {
    let (mut masks, mut map) = ([0; 16], 0);
    while map < 16 {
        masks[map as usize] = ((map * 0x20_4081) & 0x0101_0101) * 0xFF;
        map += 1;
    }
    masks
};

#[inline(always)]
fn two_colours(colours: u16, map: u16) -> Block {
    let [low, high] = colours.to_le_bytes().map(|colour| u32::from_le_bytes([colour; SIDE]));
    [0, 4, 8, 12].map(|shift| (low ^ ((low ^ high) & MASKS[usize::from(map >> shift & 15)])).to_le_bytes())
}

impl Trees {
    /// Whether all four are absent, as in a file that has only sound.
    pub fn are_absent(first_byte: u8) -> bool {
        first_byte & 15 == 0
    }

    pub fn parse(data: &[u8], is_version_4: bool) -> Painted<Self> {
        let mut bits = LowWindow::new(data);
        let mut next = || WordTree::parse(&mut bits);
        Ok(Self { maps: next()?, colours: next()?, pairs: next()?, types: next()?, is_version_4 })
    }

    /// After damage the rest of the picture stays as it was.
    pub fn paint(&self, picture: &mut Picture, data: &[u8]) -> Painted {
        let (width, count) = (picture.width(), picture.width() / SIDE * (picture.height() / SIDE));
        let mut canvas = Canvas { pixels: picture.pixels_mut(), width, columns: width / SIDE };
        let [mut maps, mut colours, mut pairs, mut types] = [Recent::default(); 4];
        let (mut bits, mut done) = (LowWindow::new(data), 0);
        while done < count {
            bits.refill();
            let kind = self.types.read(&mut bits, &mut types);
            bits.check()?;
            let length = match usize::from(kind >> 2 & 63) {
                short @ ..59 => short + 1,
                long => 128 << (long - 59),
            };
            let run = done..count.min(done + length);
            done = run.end;
            match kind & 3 {
                0 => canvas.draw(run, || {
                    bits.refill();
                    let colours = self.colours.read(&mut bits, &mut colours);
                    let map = self.maps.read(&mut bits, &mut maps);
                    bits.check().map(|()| two_colours(colours, map))
                })?,
                1 => self.draw_full(&mut canvas, run, &mut bits, &mut pairs)?,
                2 => {}
                _ => canvas.draw(run, || Ok([[(kind >> 8) as u8; SIDE]; SIDE]))?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn draw_full(
        &self,
        canvas: &mut Canvas,
        run: std::ops::Range<usize>,
        bits: &mut LowWindow,
        recent: &mut Recent,
    ) -> Painted {
        if self.is_version_4 && bits.flag() {
            return canvas.draw(run, || {
                let [c, d, a, b] = self.read_line(bits, recent);
                let (upper, lower) = ([a, a, b, b], [c, c, d, d]);
                bits.check().map(|()| [upper, upper, lower, lower])
            });
        }
        if self.is_version_4 && bits.flag() {
            return canvas.draw(run, || {
                let (upper, lower) = (self.read_line(bits, recent), self.read_line(bits, recent));
                bits.check().map(|()| [upper, upper, lower, lower])
            });
        }
        canvas.draw(run, || {
            let mut block = Block::default();
            for line in &mut block {
                *line = self.read_line(bits, recent);
            }
            bits.check().map(|()| block)
        })
    }

    /// Two pairs, of which the right one is stored first.
    #[inline(always)]
    fn read_line(&self, bits: &mut LowWindow, recent: &mut Recent) -> [u8; SIDE] {
        bits.refill();
        let (right, left) = (self.pairs.read(bits, recent), self.pairs.read(bits, recent));
        (u32::from(right) << 16 | u32::from(left)).to_le_bytes()
    }
}
