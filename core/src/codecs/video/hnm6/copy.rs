// SPDX-License-Identifier: MPL-2.0

//! Copies of a part, which may be turned, and may overlap themselves.

use std::ops::Range;

use super::{BLOCK, Pixel};
use crate::codecs::video::{Painted, TwoPlanes, span, span_mut};

/// Its size is part of its type, so that each size gets code without loops.
#[derive(Clone, Copy)]
pub struct Part<const WIDTH: usize, const HEIGHT: usize> {
    pub x: usize,
    pub y: usize,
}

/// The top left corner of the area that a part comes from.
pub struct Source {
    pub from_old: bool,
    pub x: i32,
    pub y: i32,
    /// 1 mirrors and 2 flips; from 4 up, rows become columns.
    pub turn: i32,
}

/// Where in its plane each pixel of a part comes from.
#[derive(Clone, Copy)]
struct Walk {
    first: usize,
    right: isize,
    down: isize,
}

impl Walk {
    #[inline(always)]
    fn at(self, x: usize, y: usize) -> usize {
        self.first.wrapping_add_signed(x as isize * self.right + y as isize * self.down)
    }
}

#[inline(always)]
pub fn write<const WIDTH: usize, const HEIGHT: usize>(
    planes: &mut TwoPlanes<Pixel>,
    part: Part<WIDTH, HEIGHT>,
    rows: &[[Pixel; WIDTH]; HEIGHT],
) {
    let area = &mut planes.new[part.y * planes.width + part.x..][..(HEIGHT - 1) * planes.width + WIDTH];
    for (y, row) in rows.iter().enumerate() {
        area[y * planes.width..][..WIDTH].copy_from_slice(row);
    }
}

/// From the old picture and unturned, as most copies are.
#[inline(always)]
pub fn shift<const WIDTH: usize, const HEIGHT: usize>(
    planes: &mut TwoPlanes<Pixel>,
    part: Part<WIDTH, HEIGHT>,
    (dx, dy): (i8, i8),
) -> Painted {
    let (stride, corner) = (planes.width, part.y * planes.width + part.x);
    let source = corner.wrapping_add_signed(isize::from(dy) * stride as isize + isize::from(dx));
    let length = (HEIGHT - 1) * stride + WIDTH;
    let (from, to) = (span(planes.old, source, length)?, span_mut(planes.new, corner, length)?);
    for y in 0..HEIGHT {
        to[y * stride..][..WIDTH].copy_from_slice(&from[y * stride..][..WIDTH]);
    }
    Ok(())
}

#[inline(always)]
pub fn copy<const WIDTH: usize, const HEIGHT: usize>(
    planes: &mut TwoPlanes<Pixel>,
    part: Part<WIDTH, HEIGHT>,
    source: Source,
) -> Painted {
    let stride = planes.width as isize;
    let (columns, rows) = if source.turn < 4 { (WIDTH, HEIGHT) } else { (HEIGHT, WIDTH) };
    let corner = (source.y as isize * stride + source.x as isize) as usize;
    span(planes.new, corner, (rows - 1) * planes.width + columns)?;

    let (right, down) = match source.turn {
        0 => (1, stride),
        1 => (-1, stride),
        2 => (1, -stride),
        3 => (-1, -stride),
        4 => (-stride, -1),
        5 => (-stride, 1),
        6 => (stride, -1),
        _ => (stride, 1),
    };
    let backwards = |step: isize, count: usize| step.min(0).unsigned_abs() * (count - 1);
    let walk = Walk { first: corner + backwards(right, WIDTH) + backwards(down, HEIGHT), right, down };

    if !source.from_old && may_overlap(corner as isize - (part.y * planes.width + part.x) as isize, stride) {
        copy_in_order(planes, part, walk, source.turn);
        return Ok(());
    }
    let (plane, mut pixels) =
        (if source.from_old { planes.old } else { &*planes.new }, [[Pixel::default(); WIDTH]; HEIGHT]);
    for (y, row) in pixels.iter_mut().enumerate() {
        if walk.right == 1 {
            row.copy_from_slice(&plane[walk.at(0, y)..][..WIDTH]);
        } else {
            for (x, pixel) in row.iter_mut().enumerate() {
                *pixel = plane[walk.at(x, y)];
            }
        }
    }
    write(planes, part, &pixels);
    Ok(())
}

/// Of two blocks whose corners lie `distance` apart.
#[inline(always)]
fn may_overlap(distance: isize, stride: isize) -> bool {
    const SIDE: isize = BLOCK as isize;
    distance.abs() < SIDE * stride && (distance + SIDE - 1).rem_euclid(stride) < 2 * SIDE - 1
}

/// A copy's pixels, in an order of which ranges are read and written.
struct Moves<'a> {
    plane: &'a mut [Pixel],
    /// From and to.
    places: &'a [(usize, usize)],
    held: [Pixel; BLOCK * BLOCK],
}

impl Moves<'_> {
    fn read(&mut self, pixels: Range<usize>) {
        for index in pixels.start..pixels.end.min(self.places.len()) {
            self.held[index] = self.plane[self.places[index].0];
        }
    }

    fn write(&mut self, pixels: Range<usize>) {
        for index in pixels {
            self.plane[self.places[index].1] = self.held[index];
        }
    }

    /// Each eight pixels are four pairs, and the reads run ahead of the writes.
    fn mirror(&mut self, is_wide: bool) {
        self.read(0..4);
        for group in (0..self.places.len()).step_by(8) {
            let pair = |number: usize| group + 2 * number..group + 2 * number + 2;
            let [sooner, later] = if group == 0 && is_wide { [2, 3] } else { [3, 2] };
            self.read(group + 4..group + 8);
            self.write(group..group + 4);
            self.read(pair(5));
            self.write(pair(sooner));
            self.read(pair(4));
            self.write(pair(later));
        }
    }
}

/// In the order of Atlantis's player, on which its videos rely.
#[inline(never)]
fn copy_in_order<const WIDTH: usize, const HEIGHT: usize>(
    planes: &mut TwoPlanes<Pixel>,
    part: Part<WIDTH, HEIGHT>,
    walk: Walk,
    turn: i32,
) {
    let (width, height, count) = (WIDTH, HEIGHT, WIDTH * HEIGHT);
    let mut places = [(0, 0); BLOCK * BLOCK];
    for (index, place) in places[..count].iter_mut().enumerate() {
        let (x, y) = if turn < 4 {
            // By the source's rows, each from its left.
            let (x, y) = (index & (width - 1), index >> width.ilog2());
            let is_upward = turn == 2 || (turn == 3 && count < BLOCK * BLOCK);
            (if turn & 1 != 0 { width - 1 - x } else { x }, if is_upward { height - 1 - y } else { y })
        } else {
            // By columns of 2 x 2 squares.
            let (x, y) = (2 * (index >> (2 * height).ilog2()) + index % 2, (index / 2) & (height - 1));
            (x, if turn & 1 == 0 { height - 1 - y } else { y })
        };
        *place = (walk.at(x, y), (part.y + y) * planes.width + part.x + x);
    }
    let mut moves = Moves { plane: planes.new, places: &places[..count], held: [Pixel::default(); BLOCK * BLOCK] };
    match (turn, width, height) {
        (2, 2, 4) => {
            moves.read(0..6);
            moves.write(0..2);
            moves.read(6..8);
            moves.write(2..8);
        }
        (1 | 3, ..) if count > 8 => moves.mirror(width == BLOCK),
        _ => {
            let at_once = if matches!(turn, 1 | 3) { count } else { 4 };
            for start in (0..count).step_by(at_once) {
                moves.read(start..start + at_once);
                moves.write(start..start + at_once);
            }
        }
    }
}
