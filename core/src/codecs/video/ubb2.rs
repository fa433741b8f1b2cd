// SPDX-License-Identifier: MPL-2.0

//! Cryo's UBB2: bands of two to four rows, drawn as columns and as copies that may be turned.

use super::{Damage, Painted, TwoPlanes, check_overrun, span_mut, take};
use crate::fields::Fields;

/// How the copies of a band name their source.
#[derive(Clone, Copy)]
enum Offset {
    /// A word, less this.
    Word(isize),
    /// A byte, whose low `bits` count from `dx` and the others from `dy`.
    Byte { bits: u32, dx: isize, dy: isize },
}

#[derive(Clone, Copy)]
struct Mode {
    height: usize,
    from_old: bool,
    offset: Offset,
}

impl Mode {
    fn numbered(number: u8) -> Painted<Self> {
        const IN_OLD: [(isize, isize); 8] =
            [(-2, -8), (-14, -8), (-8, -2), (-8, -14), (-2, -2), (-14, -2), (-2, -14), (-14, -14)];
        const IN_NEW: [(u32, isize, isize); 7] =
            [(5, -16, -8), (4, -8, -16), (4, -24, -16), (4, 8, -16), (3, -4, -32), (3, -12, -32), (3, 4, -32)];
        let (number, byte) = (usize::from(number), |(bits, dx, dy)| Offset::Byte { bits, dx, dy });
        let (height, offset) = match number {
            2..=4 => (number, Offset::Word(32768)),
            5..=7 => (number - 3, byte((4, -8, -8))),
            8..=31 => (1 + number / 8, byte((4, IN_OLD[number % 8].0, IN_OLD[number % 8].1))),
            32 | 40 => (number / 8 - 2, Offset::Word(65536)),
            33..=47 => (number / 8 - 2, byte(IN_NEW[number % 8 - 1])),
            _ => return Err(Damage("a band of an unknown mode")),
        };
        Ok(Self { height, from_old: number < 32, offset })
    }

    /// Widths rise by one, then by two, and in the lowest bands at last by four.
    fn width(self, number: usize) -> usize {
        let last_single = [16, 20, 26][self.height - 2];
        let beyond_doubles = if self.height == 2 { number.saturating_sub(27) } else { 0 };
        1 + number + (1 + number).saturating_sub(last_single) + 2 * beyond_doubles
    }

    fn read_offset(self, input: &mut Fields, width: isize) -> isize {
        match self.offset {
            Offset::Word(origin) => input.u16() as isize - origin,
            Offset::Byte { bits, dx, dy } => {
                let byte = isize::from(input.u8());
                (dy + (byte >> bits)) * width + dx + byte % (1 << bits)
            }
        }
    }
}

/// An `IV` chunk.
pub fn draw(mut planes: TwoPlanes, chunk: &[u8]) -> Painted {
    let (mut input, mut place, mut band) = (Fields::little(chunk), 0, None::<Mode>);
    while !input.is_empty() && place <= planes.new.len() {
        let code = input.u8();
        match (code, input.rest().first()) {
            (0xE0, Some(1)) => break,
            (0xE0, Some(2..)) => {
                place += band.map_or(0, |ended| (ended.height - 1) * planes.width);
                band = Some(Mode::numbered(input.u8())?);
            }
            _ => {
                place += draw_columns(
                    &mut planes,
                    place,
                    band.ok_or(Damage("drawing before the first band"))?,
                    code,
                    &mut input,
                )?
            }
        }
    }
    check_overrun(&input)
}

/// Says how many.
#[inline(always)]
fn draw_columns(planes: &mut TwoPlanes, place: usize, mode: Mode, code: u8, input: &mut Fields) -> Painted<usize> {
    let rows = (place..).step_by(planes.width).take(mode.height);
    match code {
        0xE0 => {
            let [_, more, index] = input.array();
            for row in rows {
                span_mut(planes.new, row, usize::from(more) + 1)?.fill(index);
            }
            Ok(usize::from(more) + 1)
        }
        0x20 => {
            let columns = usize::from(input.u8()) + 1;
            for row in rows {
                planes.copy_run(true, row, row, columns)?;
            }
            Ok(columns)
        }
        0x60 | 0xA0 => {
            let columns = if code == 0x60 { 1 } else { usize::from(input.u8()) + 2 };
            let stored = take(input, columns * mode.height)?;
            for (y, row) in rows.enumerate() {
                for (pixel, column) in
                    span_mut(planes.new, row, columns)?.iter_mut().zip(stored.chunks_exact(mode.height))
                {
                    *pixel = column[y];
                }
            }
            Ok(columns)
        }
        _ => {
            let (columns, width) = (mode.width(usize::from(code & 31)), planes.width as isize);
            let source = place.wrapping_add_signed(mode.read_offset(input, width));
            // How far the source moves for a step to the right, and for one down.
            let turns = [
                (1, width),
                (-1, width),
                (1, -width),
                (-1, -width),
                (width, 1),
                (-width, 1),
                (width, -1),
                (-width, -1),
            ];
            let (right, down) = turns[usize::from(code >> 5)];
            for (y, row) in (0..).zip(rows) {
                let source = source.wrapping_add_signed(y * down);
                if right == 1 {
                    planes.copy_run(mode.from_old, source, row, columns)?;
                    continue;
                }
                for x in 0..columns {
                    planes.set(row + x, planes.get(mode.from_old, source.wrapping_add_signed(x as isize * right))?)?;
                }
            }
            Ok(columns)
        }
    }
}
