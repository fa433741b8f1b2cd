// SPDX-License-Identifier: MPL-2.0

//! Which row plays when: speed, tempo, jumps, loops and delays. It makes no sound.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::layout::{Family, ROWS};
use super::module::{Cell, Module};

const DEFAULT_SPEED: u8 = 6;
pub const DEFAULT_TEMPO: u8 = 125;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Position {
    pub order: usize,
    pub row: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Tick {
    pub position: Position,
    /// From 0, and from 0 again in each repetition of a delayed row.
    pub number: u8,
    pub reads_cells: bool,
    pub frames: usize,
}

#[derive(Debug, Default, Clone, Copy)]
struct PatternLoop {
    row: u8,
    counter: u8,
}

/// What the cells of one row ask of the next.
#[derive(Default)]
struct Requests {
    break_row: usize,
    next_order: Option<usize>,
    jumps: bool,
    loops: bool,
    stops: bool,
}

#[derive(Clone)]
pub struct Flow {
    /// `Fxx` is always a speed, as in players driven by the vertical blank.
    is_vblank: bool,
    rate: u32,
    speed: u8,
    /// In frames, with 32 fractional bits, as is `carry`.
    tick_length: u64,
    carry: u64,
    tick: u8,
    playing: Position,
    next: Position,
    /// How often the row is still to be repeated.
    repetitions: u8,
    loops: Vec<PatternLoop>,
    /// The last move ran off the end of the song.
    pub has_wrapped: bool,
    pub has_stopped: bool,
}

impl Flow {
    pub fn new(module: &Module, first_order: usize, is_vblank: bool, rate: u32) -> Self {
        let start = Position { order: first_order, row: 0 };
        let tick_length = match module.layout.restart {
            // Soundtracker keeps a timer value where the others have the restart position.
            tempo @ (1..=119 | 121..=239) if module.layout.family == Family::Soundtracker => {
                frames_in(rate, (240 - u64::from(tempo)) * 122, 709_379)
            }
            _ => tempo_tick(rate, DEFAULT_TEMPO),
        };
        Self {
            is_vblank,
            rate,
            speed: DEFAULT_SPEED,
            tick_length,
            carry: 0,
            tick: 0,
            playing: start,
            next: start,
            repetitions: 0,
            loops: vec![PatternLoop::default(); module.channels()],
            has_wrapped: false,
            has_stopped: false,
        }
    }

    /// If the next tick reads a row: where that is, and a digest of all that decides the song's course.
    pub fn upcoming_row(&self) -> Option<(Position, u64)> {
        (self.tick == 0 && self.repetitions == 0).then(|| {
            let mut hasher = DefaultHasher::new();
            self.next.hash(&mut hasher);
            for (channel, state) in self.loops.iter().enumerate().filter(|(_, state)| state.counter > 0) {
                (channel, state.counter).hash(&mut hasher);
            }
            (self.next, hasher.finish())
        })
    }

    pub fn next_tick(&mut self, module: &Module) -> Tick {
        let (number, old_length) = (self.tick, self.tick_length);
        let reads_cells = number == 0 && self.repetitions == 0;
        if number == 0 {
            if reads_cells {
                self.playing = self.next;
            }
            let mut requests = Requests::default();
            for (channel, &cell) in module.row(self.playing.order, self.playing.row).iter().enumerate() {
                self.follow(cell, channel, reads_cells, &mut requests);
            }
            // Earlier in a song, F00 is a slip that the players of the day ignored.
            self.has_stopped |= requests.stops && module.is_ending(self.playing.order);
            self.move_on(requests, module.orders.len());
        }
        self.tick = if number + 1 >= self.speed { 0 } else { number + 1 };

        // The Amiga's timer takes up a new tempo only when it next runs out.
        let length = self.carry + if module.is_amiga { old_length } else { self.tick_length };
        self.carry = length & u64::from(u32::MAX);
        Tick { position: self.playing, number, reads_cells, frames: (length >> 32) as usize }
    }

    fn follow(&mut self, cell: Cell, channel: usize, is_first_pass: bool, requests: &mut Requests) {
        let (high, low) = cell.nibbles();
        match cell.effect {
            0xE if high == 6 => {
                let state = &mut self.loops[channel];
                if low == 0 {
                    state.row = self.next.row as u8;
                    return;
                }
                state.counter = if state.counter == 0 { low } else { state.counter - 1 };
                if state.counter > 0 {
                    (requests.break_row, requests.loops) = (state.row.into(), true);
                }
            }
            _ if !is_first_pass => {}
            0xB => (requests.next_order, requests.break_row, requests.jumps) = (Some(cell.parameter.into()), 0, true),
            0xD => {
                (requests.break_row, requests.jumps) =
                    (Some(usize::from(10 * high + low)).filter(|&row| row < ROWS).unwrap_or(0), true)
            }
            0xE if high == 0xE => self.repetitions = low + 1,
            0xF if cell.parameter == 0 => requests.stops = true,
            0xF if cell.parameter < 32 || self.is_vblank => self.speed = cell.parameter,
            0xF => self.tick_length = tempo_tick(self.rate, cell.parameter),
            _ => {}
        }
    }

    /// In ProTracker's order, which decides what happens when these effects meet.
    fn move_on(&mut self, mut requests: Requests, song_length: usize) {
        self.repetitions = self.repetitions.saturating_sub(1);
        self.next.row += usize::from(self.repetitions == 0);
        if requests.loops {
            self.next.row = std::mem::take(&mut requests.break_row);
        }
        self.has_wrapped = false;
        if requests.jumps || self.next.row >= ROWS {
            let order = requests.next_order.unwrap_or(self.next.order + 1);
            self.has_wrapped = order >= song_length;
            self.next = Position { order: if self.has_wrapped { 0 } else { order }, row: requests.break_row };
        }
    }
}

/// The frames in `numerator / denominator` seconds, with 32 fractional bits.
fn frames_in(rate: u32, numerator: u64, denominator: u64) -> u64 {
    (u128::from(u64::from(rate) * numerator) << 32).div_ceil(denominator.into()) as u64
}

fn tempo_tick(rate: u32, tempo: u8) -> u64 {
    frames_in(rate, 5, 2 * u64::from(tempo))
}
