// SPDX-License-Identifier: MPL-2.0

//! Times a module's tunes by following the flow alone.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::flow::{DEFAULT_TEMPO, Flow};
use super::layout::{Family, ROWS};
use super::module::{Cell, Module};
use crate::error::{Error, Result};
use crate::limits;
use crate::source::Source;

/// Nothing in a file says that it was written for the vertical blank, but one that
/// seems this long may only have had its speeds taken for slow tempos.
const SUSPICIOUS_SECONDS: u64 = 8 * 60;
/// A restart byte that is a leftover from Soundtracker.
const LEFTOVER_TEMPO: u8 = 120;
/// What timing costs against the allowance for opening a file: for each row, and for each tick of a channel.
const ROW_CHARGE: u64 = 64;
const TICK_CHARGE: u64 = 2;

#[derive(Debug, Clone, Copy)]
pub struct Tune {
    first_order: usize,
    is_vblank: bool,
    rate: u32,
    /// Up to where it would repeat.
    pub frames: u64,
    /// The frame that it would repeat from.
    pub loop_start: u64,
}

impl Tune {
    /// Tune `number`, from 0. Each starts at the first position that the earlier ones never visit.
    pub fn find(source: &Source, module: &Module, number: u32, rate: u32) -> Result<Self> {
        let mut visited = vec![false; module.orders.len()];
        let mut count = 0;
        let is_vblank = module.layout.family == Family::NoiseTracker || module.ends_with_vblank_pause();
        while let Some(first_order) = visited.iter().position(|&seen| !seen) {
            let blank = Self { first_order, is_vblank, rate, frames: 0, loop_start: 0 };
            let mut tune = blank.time(source, module, &mut visited)?;
            if count == number {
                if module.layout.family == Family::ProTracker
                    && tune.seconds() >= SUSPICIOUS_SECONDS
                    && module.may_be_vblank()
                {
                    let retimed = Self { is_vblank: true, ..blank }.time(source, module, &mut visited)?;
                    tune = if retimed.frames < tune.frames { retimed } else { tune };
                }
                limits::SONG_SECONDS.check(tune.seconds())?;
                return Ok(tune);
            }
            count += 1;
        }
        Err(Error::NotFound(format!("There is no subsong {number}. The module has subsongs 0 to {}", count - 1)))
    }

    pub(super) fn flow(&self, module: &Module) -> Flow {
        Flow::new(module, self.first_order, self.is_vblank, self.rate)
    }

    fn seconds(&self) -> u64 {
        self.frames.div_ceil(self.rate.into())
    }

    /// Fills in the lengths, stopping just past the limit, and marks the positions visited.
    fn time(mut self, source: &Source, module: &Module, visited: &mut [bool]) -> Result<Self> {
        let mut flow = self.flow(module);
        let (mut states, mut order_starts) = (HashMap::new(), vec![None; visited.len()]);
        let mut ticks = 0;
        while !flow.has_stopped && self.seconds() <= limits::SONG_SECONDS.most {
            ticks += 1;
            if let Some((position, state)) = flow.upcoming_row() {
                source.charge(ROW_CHARGE + std::mem::take(&mut ticks) * TICK_CHARGE * module.channels() as u64)?;
                // A later tune would run on into the first.
                if flow.has_wrapped && self.first_order > 0 {
                    break;
                }
                match states.entry(state) {
                    Entry::Vacant(entry) => entry.insert(self.frames),
                    Entry::Occupied(first_time) => {
                        let restart = module.layout.restart;
                        let has_restart = flow.has_wrapped
                            && restart != LEFTOVER_TEMPO
                            && module.layout.family != Family::Soundtracker;
                        let restart = if has_restart && restart > 0 {
                            order_starts.get(usize::from(restart)).copied().flatten()
                        } else {
                            None
                        };
                        self.loop_start = restart.unwrap_or(*first_time.get());
                        break;
                    }
                };
                visited[position.order] = true;
                order_starts[position.order].get_or_insert(self.frames);
            }
            self.frames += flow.next_tick(module).frames as u64;
        }
        Ok(self)
    }
}

/// An `Fxx` that is a tempo, unless the song was written for the vertical blank.
fn is_tempo(cell: Cell) -> bool {
    cell.effect == 0xF && cell.parameter >= 32
}

fn is_speed(cell: Cell) -> bool {
    cell.effect == 0xF && (1..32).contains(&cell.parameter)
}

impl Module {
    fn may_be_vblank(&self) -> bool {
        self.uses(is_tempo)
    }

    /// A song that uses high values only at its very end means them as a long last row. One that
    /// sets the usual tempo again for its repeat, or a speed beside a tempo, does know of tempos.
    fn ends_with_vblank_pause(&self) -> bool {
        const LEAST_ORDERS: usize = 8;
        if &self.layout.tag != b"M.K." || self.orders.len() < LEAST_ORDERS {
            return false;
        }
        let mut last_tempo = None;
        for order in 0..self.orders.len() {
            for row in (0..ROWS).map(|row| self.row(order, row)) {
                let Some(tempo) = row.iter().rfind(|&&cell| is_tempo(cell)) else { continue };
                if !self.is_ending(order) || row.iter().copied().any(is_speed) {
                    return false;
                }
                last_tempo = Some(tempo.parameter);
            }
        }
        last_tempo.is_some_and(|tempo| tempo != DEFAULT_TEMPO)
    }
}
