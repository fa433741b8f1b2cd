// SPDX-License-Identifier: MPL-2.0

//! A plane of revision b, which is drawn in place and has no codes.

use super::coefficients::{self, Found};
use super::plane::{self, Grid, Pixels, UNKNOWN_TYPE};
use super::queues::Queue;
use super::tables::QUANTISERS_OF_B;
use crate::codecs::video::Painted;
use crate::codecs::video::bits::LowWindow;

#[derive(Default)]
struct Queues {
    types: Queue<u8>,
    colours: Queue<u8>,
    patterns: Queue<u8>,
    x: Queue<i16>,
    y: Queue<i16>,
    intra: Queue<i16>,
    inter: Queue<i16>,
    intra_levels: Queue<u8>,
    inter_levels: Queue<u8>,
    budgets: Queue<u8>,
}

#[inline(always)]
fn refill<T: Copy>(queue: &mut Queue<T>, bits: &mut LowWindow, width: u32, value: impl Fn(usize) -> T) -> Painted {
    queue.refill(
        bits,
        |bits| bits.unsigned(13),
        |bits, count, values| {
            values.extend((0..count).map(|_| value(bits.unsigned(width))));
            Ok(())
        },
    )
}

impl Queues {
    fn refill(&mut self, bits: &mut LowWindow, is_first_frame: bool) -> Painted {
        let (byte, less) = (|value| value as u8, |bias: i16| move |value| value as i16 - bias);
        refill(&mut self.types, bits, 4, byte)?;
        refill(&mut self.colours, bits, 8, byte)?;
        refill(&mut self.patterns, bits, 8, byte)?;
        refill(&mut self.x, bits, 5, less(16))?;
        refill(&mut self.y, bits, 5, less(if is_first_frame { 31 } else { 16 }))?;
        refill(&mut self.intra, bits, 11, less(0))?;
        refill(&mut self.inter, bits, 11, less(1024))?;
        refill(&mut self.intra_levels, bits, 4, byte)?;
        refill(&mut self.inter_levels, bits, 4, byte)?;
        refill(&mut self.budgets, bits, 7, byte)
    }

    #[inline(always)]
    fn block(
        &mut self,
        kind: u8,
        bits: &mut LowWindow,
        moved: impl FnOnce((i16, i16)) -> Painted<Pixels>,
    ) -> Painted<Pixels> {
        let mut pixels = if matches!(kind, 3 | 4 | 7) { moved((self.x.next()?, self.y.next()?))? } else { [0; 64] };
        match kind {
            1 => {
                pixels = plane::runs(bits, &mut self.colours, |bits, drawn| {
                    let is_filled = bits.flag();
                    Ok((bits.unsigned((63 - drawn).ilog2() + 1) + 1, is_filled))
                })?
            }
            2 | 4 => {
                let (first, quantiser) = match kind {
                    2 => (self.intra.next()?, &QUANTISERS_OF_B.intra[usize::from(self.intra_levels.next()?)]),
                    _ => (self.inter.next()?, &QUANTISERS_OF_B.inter[usize::from(self.inter_levels.next()?)]),
                };
                let mut found = Found::new();
                found.read_dct(bits);
                found.add_dct(first.into(), quantiser, &mut pixels);
            }
            3 => coefficients::add_residue(bits, self.budgets.next()?.into(), &mut pixels),
            5 => pixels = [self.colours.next()?; 64],
            6 => pixels = plane::two_colours(&mut self.colours, &mut self.patterns)?,
            7 => {}
            8 => pixels = self.colours.array()?,
            _ => return Err(UNKNOWN_TYPE),
        }
        bits.check().map(|()| pixels)
    }
}

#[inline(always)]
pub fn paint(bits: &mut LowWindow, grid: Grid, plane: &mut [u8], is_first_frame: bool) -> Painted {
    let mut queues = Queues::default();
    for row in 0..grid.rows {
        queues.refill(bits, is_first_frame)?;
        for column in 0..grid.columns {
            let kind = queues.types.next()?;
            if kind != 0 {
                let pixels = queues.block(kind, bits, |offset| grid.get(plane, (column, row), offset))?;
                grid.put(plane, (column, row), &pixels);
            }
        }
    }
    Ok(())
}
