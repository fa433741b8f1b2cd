// SPDX-License-Identifier: MPL-2.0

//! The frames of Sierra's SEQ, each of which redraws a rectangle.

use super::{Damage, Painted, span_mut, take};
use crate::fields::Fields;

pub const WIDTH: usize = 320;
pub const HEIGHT: usize = 200;

#[derive(Debug, Clone, Copy)]
pub struct Rectangle {
    pub width: usize,
    pub height: usize,
    pub left: usize,
    pub top: usize,
}

impl Rectangle {
    pub fn fits(self) -> bool {
        self.left + self.width <= WIDTH && self.top + self.height <= HEIGHT
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }
}

struct Pen<'a> {
    canvas: &'a mut [u8],
    pixels: Fields<'a>,
    rectangle: Rectangle,
    /// Within the rectangle.
    row: usize,
    column: usize,
}

impl Pen<'_> {
    /// Without moving.
    fn copy(&mut self, count: usize) -> Painted {
        let Rectangle { height, left, top, .. } = self.rectangle;
        if count == 0 {
            return Ok(());
        }
        if self.row >= height {
            return Err(Damage::OUTSIDE);
        }
        let start = (top + self.row) * WIDTH + left + self.column;
        span_mut(self.canvas, start, count)?.copy_from_slice(take(&mut self.pixels, count)?);
        Ok(())
    }

    fn copy_rows(&mut self, count: usize) -> Painted {
        for _ in 0..count {
            self.copy(self.rectangle.width)?;
            self.row += 1;
        }
        Ok(())
    }
}

/// Without `commands`, the pixels are all of the rectangle.
pub fn paint(canvas: &mut [u8], rectangle: Rectangle, commands: Option<&[u8]>, pixels: &[u8]) -> Painted {
    let mut pen = Pen { canvas, pixels: Fields::little(pixels), rectangle, row: 0, column: 0 };
    let Some(mut commands) = commands.map(Fields::little) else { return pen.copy_rows(rectangle.height) };
    while !commands.is_empty() {
        let command = usize::from(commands.u8());
        let count =
            if command < 0x80 { (command & 7) << 8 | usize::from(take(&mut commands, 1)?[0]) } else { command & 63 };
        let rows = if count == 0 { rectangle.height.saturating_sub(pen.row) } else { count };
        match command {
            0x80 | 0xC0 => {
                pen.copy(if command == 0x80 { rectangle.width.saturating_sub(pen.column) } else { 0 })?;
                (pen.row, pen.column) = (pen.row + 1, 0);
            }
            0x10..=0x17 | 0xC1.. => pen.column += count,
            0x18..=0x1F | 0x81.. => {
                pen.copy(count)?;
                pen.column += count;
            }
            0x30..=0x37 => pen.copy_rows(rows)?,
            0x38..=0x3F => pen.row += rows,
            _ => return Err(Damage("an unknown command in a picture")),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_command_starts_the_next_row() {
        let (mut canvas, rectangle) = (vec![0; WIDTH * HEIGHT], Rectangle { width: 4, height: 3, left: 0, top: 0 });
        assert_eq!(paint(&mut canvas, rectangle, Some(b"\xC1\x82\xC0\x38\x01\xC3\x80"), &[10, 11, 12]), Ok(()));
        let rows: Vec<_> = canvas.chunks(WIDTH).take(3).map(|row| &row[..4]).collect();
        assert_eq!(rows, [[0, 10, 11, 0], [0; 4], [0, 0, 0, 12]]);
    }
}
