// SPDX-License-Identifier: MPL-2.0

//! A plane of revisions f to k.

use super::coefficients::{self, Found};
use super::plane::{self, Grid, Pixels, SIDE, UNKNOWN_TYPE};
use super::queues::{Code, Queue};
use super::tables::LATER_QUANTISERS;
use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::{Damage, Painted};

const UNCHANGED: u8 = 0;
const DOUBLED: u8 = 1;
const COPY: u8 = 2;
const RUNS: u8 = 3;
const RESIDUE: u8 = 4;
const INTRA: u8 = 5;
const FILLED: u8 = 6;
const INTER: u8 = 7;
const TWO_COLOURS: u8 = 8;
const RAW: u8 = 9;

const USUAL_COUNT_BITS: u32 = 10;

struct Coded<T> {
    code: Code,
    count_bits: u32,
    queue: Queue<T>,
}

impl<T: Copy + Default> Coded<T> {
    fn parse(bits: &mut LowWindow, count_bits: u32) -> Self {
        Self { code: Code::parse(bits), count_bits, queue: Queue::default() }
    }

    /// With one symbol of four bits for all values, or a coded one for each. `value` may read more.
    fn refill(&mut self, bits: &mut LowWindow, value: impl Fn(&mut LowWindow, u8) -> T) -> Painted {
        self.queue.refill(
            bits,
            |bits| bits.unsigned(self.count_bits),
            |bits, count, values| {
                if bits.flag() {
                    let symbol = bits.unsigned(4) as u8;
                    values.resize(count, value(bits, symbol));
                } else {
                    values.resize(count, T::default());
                    let mut window = *bits;
                    for slot in values {
                        let symbol = self.code.read(&mut window);
                        *slot = value(&mut window, symbol);
                    }
                    *bits = window;
                }
                Ok(())
            },
        )
    }
}

impl Coded<u8> {
    fn refill_types(&mut self, bits: &mut LowWindow, count_mask: usize) -> Painted {
        const LONGEST_RUN: usize = 32;
        /// The last four symbols repeat the type before them.
        const COPIES: [usize; 16] = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 4, 8, 12, LONGEST_RUN];
        let unmasked = |count| if count == 0 { 0 } else { count ^ count_mask };
        self.queue.refill(
            bits,
            |bits| unmasked(bits.unsigned(self.count_bits)),
            |bits, count, values| {
                if bits.flag() {
                    values.resize(count, bits.unsigned(4) as u8);
                }
                let (mut window, mut filled, mut kind) = (*bits, values.len(), 0);
                values.resize(count + LONGEST_RUN, 0);
                // Each symbol writes a whole run, of which the next one overwrites what is too much.
                while filled < count {
                    let symbol = self.code.read(&mut window);
                    kind = if symbol < 12 { symbol } else { kind };
                    values[filled..][..LONGEST_RUN].fill(kind);
                    filled += COPIES[usize::from(symbol)];
                }
                *bits = window;
                values.truncate(count);
                if filled > count { Err(Damage("more block types than were announced")) } else { Ok(()) }
            },
        )
    }

    fn refill_patterns(&mut self, bits: &mut LowWindow) -> Painted {
        self.queue.refill(
            bits,
            |bits| bits.unsigned(self.count_bits),
            |bits, count, values| {
                values.resize_with(count, || self.code.read(bits) | self.code.read_available(bits) << 4);
                Ok(())
            },
        )
    }
}

struct Colours {
    /// The upper half of the last colour chooses the code for that of the next.
    high_codes: [Code; 16],
    high: u8,
    low: Coded<u8>,
    is_folded: bool,
}

impl Colours {
    #[inline(always)]
    fn refill(&mut self, bits: &mut LowWindow) -> Painted {
        self.low.queue.refill(
            bits,
            |bits| bits.unsigned(self.low.count_bits),
            #[inline(always)]
            |bits, count, values| {
                let is_repeated = bits.flag();
                values.resize(if is_repeated { 1 } else { count }, 0);
                // Copies stay in registers.
                let (mut window, mut high) = (*bits, self.high);
                for colours in values.chunks_mut(4) {
                    window.refill();
                    for colour in colours {
                        high = self.high_codes[usize::from(high & 15)].read_available(&mut window);
                        *colour = high << 4 | self.low.code.read_available(&mut window);
                    }
                }
                (*bits, self.high) = (window, high);
                if self.is_folded {
                    for colour in values.iter_mut() {
                        *colour = if *colour < 128 { 128 + *colour } else { colour.wrapping_neg() };
                    }
                }
                values.resize(count, values[0]);
                Ok(())
            },
        )
    }
}

/// The first coefficients of DCTs, as differences in groups of eight.
fn refill_levels(queue: &mut Queue<i16>, bits: &mut LowWindow, first: fn(&mut LowWindow) -> i32) -> Painted {
    queue.refill(
        bits,
        |bits| bits.unsigned(USUAL_COUNT_BITS),
        |bits, count, values| {
            let (mut level, mut width) = (first(bits), 0);
            for index in 0..count {
                if index % 8 == 1 {
                    width = bits.unsigned(4) as u32;
                }
                level += bits.sign_and_magnitude(width);
                values.push(level.try_into().map_err(|_| Damage("a DCT whose level is out of range"))?);
            }
            Ok(())
        },
    )
}

struct Queues {
    types: Coded<u8>,
    subtypes: Coded<u8>,
    colours: Colours,
    patterns: Coded<u8>,
    x: Coded<i16>,
    y: Coded<i16>,
    intra: Queue<i16>,
    inter: Queue<i16>,
    runs: Coded<u8>,
    count_mask: usize,
}

impl Queues {
    fn parse(bits: &mut LowWindow, revision: u8, columns: usize, width: usize) -> Self {
        let count_bits = |per_block: usize| (per_block * columns + 511).ilog2() + 1;
        Self {
            types: Coded::parse(bits, USUAL_COUNT_BITS),
            subtypes: Coded::parse(bits, USUAL_COUNT_BITS - u32::from(width <= SIDE)),
            colours: Colours {
                high_codes: std::array::from_fn(|_| Code::parse(bits)),
                high: 0,
                low: Coded::parse(bits, count_bits(64)),
                is_folded: revision < b'i',
            },
            patterns: Coded::parse(bits, count_bits(8)),
            x: Coded::parse(bits, USUAL_COUNT_BITS),
            y: Coded::parse(bits, USUAL_COUNT_BITS),
            intra: Queue::default(),
            inter: Queue::default(),
            runs: Coded::parse(bits, count_bits(48)),
            count_mask: if revision == b'k' { 0xBB } else { 0 },
        }
    }

    #[inline(always)]
    fn refill(&mut self, bits: &mut LowWindow) -> Painted {
        let signed = |bits: &mut LowWindow, symbol: u8| bits.with_sign(symbol.into()) as i16;
        self.types.refill_types(bits, self.count_mask)?;
        self.subtypes.refill_types(bits, self.count_mask)?;
        self.colours.refill(bits)?;
        self.patterns.refill_patterns(bits)?;
        self.x.refill(bits, signed)?;
        self.y.refill(bits, signed)?;
        refill_levels(&mut self.intra, bits, |bits| bits.unsigned(11) as i32)?;
        refill_levels(&mut self.inter, bits, |bits| bits.sign_and_magnitude(10))?;
        self.runs.refill(bits, |_, symbol| symbol)
    }

    /// Draws on `pixels`, which for the kinds that move hold what has been moved.
    #[inline(always)]
    fn draw(&mut self, kind: u8, bits: &mut LowWindow, pixels: &mut Pixels) -> Painted {
        let colours = &mut self.colours.low.queue;
        match kind {
            COPY => {}
            RUNS => {
                *pixels =
                    plane::runs(bits, colours, |bits, _| Ok((usize::from(self.runs.queue.next()?) + 1, bits.flag())))?
            }
            RESIDUE => {
                let budget = bits.unsigned(7);
                coefficients::add_residue(bits, budget, pixels);
            }
            INTRA | INTER => {
                let (first, quantisers) = match kind {
                    INTRA => (self.intra.next()?, &LATER_QUANTISERS.intra),
                    _ => (self.inter.next()?, &LATER_QUANTISERS.inter),
                };
                let mut found = Found::new();
                found.read_dct(bits);
                found.add_dct(first.into(), &quantisers[bits.unsigned(4)], pixels);
            }
            FILLED => *pixels = [colours.next()?; 64],
            TWO_COLOURS => *pixels = plane::two_colours(colours, &mut self.patterns.queue)?,
            RAW => *pixels = colours.array()?,
            _ => return Err(UNKNOWN_TYPE),
        }
        bits.check()
    }
}

/// `plane` starts out equal to `previous`. `width` is in pixels.
#[inline(always)]
pub fn paint(
    bits: &mut LowWindow,
    revision: u8,
    grid: Grid,
    width: usize,
    plane: &mut [u8],
    previous: &[u8],
) -> Painted {
    if revision == b'k' && bits.flag() {
        let level = bits.unsigned(8) as u8;
        return bits.check().map(|()| plane.fill(level));
    }
    let mut queues = Queues::parse(bits, revision, grid.columns, width);
    for row in 0..grid.rows {
        queues.refill(bits)?;
        let mut next_column = 0;
        loop {
            next_column += queues.types.queue.skip_run(UNCHANGED, grid.columns.saturating_sub(next_column));
            if next_column >= grid.columns {
                break;
            }
            let (block, kind) = ((next_column, row), queues.types.queue.next()?);
            next_column += if kind == DOUBLED { 2 } else { 1 };
            let (drawn_as, mut pixels) = match kind {
                // The row above has drawn it.
                DOUBLED if row % 2 == 1 || block.0 % 2 == 1 => continue,
                DOUBLED => match queues.subtypes.queue.next()? {
                    subtype @ (RUNS | INTRA | FILLED | TWO_COLOURS | RAW) => (subtype, [0; 64]),
                    _ => return Err(UNKNOWN_TYPE),
                },
                COPY | RESIDUE | INTER => {
                    (kind, grid.get(previous, block, (queues.x.queue.next()?, queues.y.queue.next()?))?)
                }
                _ => (kind, [0; 64]),
            };
            queues.draw(drawn_as, bits, &mut pixels)?;
            if kind == DOUBLED {
                grid.put_doubled(plane, block, &pixels);
            } else {
                grid.put(plane, block, &pixels);
            }
        }
    }
    Ok(())
}
