// SPDX-License-Identifier: MPL-2.0

//! One channel's effects, as ProTracker's replayer has them.

use std::sync::Arc;

use super::flow::Tick;
use super::module::{Cell, MOST_VOLUME, Module};
use super::oscillator::Oscillator;
use super::voice::{Block, SampleData, Voice};

const INVERT_RATES: [u8; 16] = [0, 5, 6, 7, 8, 10, 11, 13, 16, 19, 22, 26, 32, 43, 64, 128];

/// `EFx`, which complements the bytes of a loop one by one.
#[derive(Debug, Default, Clone, Copy)]
struct Inverter {
    rate: u8,
    counter: u8,
    place: usize,
}

#[derive(Debug, Clone)]
pub struct Channel {
    pub voice: Voice,
    cell: Cell,
    /// Before vibrato, arpeggio and tremolo, which change only what is sent.
    period: f32,
    volume: u8,
    finetune: u8,
    attack: Block,
    looped: Block,
    offset_memory: u8,
    /// The period to slide to, and whether it lies below.
    target: Option<(f32, bool)>,
    slide_speed: u8,
    is_glissando: bool,
    vibrato: Oscillator,
    tremolo: Oscillator,
    inverter: Inverter,
}

impl Channel {
    pub fn new(number: usize) -> Self {
        Self {
            voice: Voice::new(number),
            cell: Cell::default(),
            period: 0.0,
            volume: 0,
            finetune: 0,
            attack: Block::default(),
            looped: Block::default(),
            offset_memory: 0,
            target: None,
            slide_speed: 0,
            is_glissando: false,
            vibrato: Oscillator::default(),
            tremolo: Oscillator::default(),
            inverter: Inverter::default(),
        }
    }

    pub fn play(&mut self, cell: Cell, tick: Tick, module: &Module, data: &mut SampleData) {
        (self.voice.is_triggered, self.voice.interrupted) = (false, None);
        let mut tremolo = 0;
        if tick.reads_cells {
            self.read_cell(cell, module);
        } else {
            self.invert_loop(data);
            tremolo = self.continue_effect(tick.number, module);
        }
        if cell.effect == 0xE {
            self.extended_effect(tick.number, module, data);
        }
        self.voice.volume = (i16::from(self.volume) + tremolo).clamp(0, MOST_VOLUME.into()) as u8;
        // This is what swaps the sample at the end of a block, without a note.
        if module.is_amiga && tick.reads_cells {
            self.voice.queue(self.looped.clone());
        }
    }

    fn read_cell(&mut self, cell: Cell, module: &Module) {
        let previous = std::mem::replace(&mut self.cell, cell);
        // A note delayed beyond its row never starts, but the next row without a note takes its pitch.
        let ends_delay = previous.extended(0xD).is_some() && cell.period == 0;
        if previous == Cell::default() || ends_delay || !module.is_amiga || !matches!(cell.effect, 9 | 0xB..=0xF) {
            self.voice.period = self.period;
        }
        if let Some((index, sample)) =
            usize::from(cell.sample).checked_sub(1).and_then(|index| Some((index, module.samples.get(index)?)))
        {
            (self.volume, self.finetune, self.inverter.place) = (sample.volume, sample.finetune, 0);
            self.attack = Block { sample: index, bytes: sample.attack.clone() };
            self.looped = Block { sample: index, bytes: sample.looped.clone().unwrap_or_default() };
        }
        if cell.period > 0 {
            self.read_note(module);
        }
        match cell.effect {
            8 => self.voice.pan = f32::from(cell.parameter) / 127.5 - 1.0,
            // ProTracker applies it a second time, which a later note without a sample number shows.
            9 if module.is_amiga => self.apply_offset(),
            0xC => self.volume = cell.parameter.min(MOST_VOLUME),
            _ => {}
        }
    }

    fn read_note(&mut self, module: &Module) {
        let cell = self.cell;
        // On a PC, a slide with nothing to slide from starts the note.
        if matches!(cell.effect, 3 | 5) && (module.is_amiga || self.voice.playhead.is_some()) {
            let target = module.tuning().slide_target(cell.period, self.finetune);
            self.target = (target != self.period).then_some((target, target < self.period));
            return;
        }
        self.finetune = cell.extended(5).unwrap_or(self.finetune);
        // Only ProTracker lets an offset outlast its note.
        if !module.is_amiga && self.attack != Block::default() {
            self.attack.bytes = module.samples[self.attack.sample].attack.clone();
        }
        if cell.effect == 9 {
            self.apply_offset();
        }
        self.period = module.tuning().note(cell.period, self.finetune);
        self.voice.detune = (f64::from(module.samples[self.attack.sample].detune) / (12.0 * 128.0)).exp2();
        if cell.extended(0xD).is_none() {
            self.vibrato.restart();
            self.tremolo.restart();
            self.trigger();
        }
    }

    fn trigger(&mut self) {
        self.voice.trigger(self.attack.clone(), self.looped.clone());
        self.voice.period = self.period;
    }

    fn apply_offset(&mut self) {
        self.offset_memory = if self.cell.parameter > 0 { self.cell.parameter } else { self.offset_memory };
        let (offset, bytes) = (256 * usize::from(self.offset_memory), &mut self.attack.bytes);
        if offset < bytes.len() {
            bytes.start += offset;
        } else {
            bytes.end = bytes.end.min(bytes.start + 2);
        }
    }

    /// The work of every tick that reads no cell. Returns what tremolo adds to the volume.
    fn continue_effect(&mut self, tick: u8, module: &Module) -> i16 {
        let (cell, tuning) = (self.cell, module.tuning());
        let (high, low) = cell.nibbles();
        match cell.effect {
            0 if cell.parameter == 0 => {}
            0 if tick.is_multiple_of(3) => self.voice.period = self.period,
            0 => {
                self.voice.period = tuning.transpose(self.period, self.finetune, if tick % 3 == 1 { high } else { low })
            }
            1 => self.slide(-i16::from(cell.parameter), module),
            2 => self.slide(cell.parameter.into(), module),
            3 | 5 => self.slide_to_target(module),
            4 | 6 => {
                if cell.effect == 4 {
                    self.vibrato.remember((high, low));
                }
                self.voice.period = self.period + f32::from(self.vibrato.step(7, self.vibrato.phase));
            }
            0xE => {}
            _ => self.voice.period = self.period,
        }
        match cell.effect {
            5 | 6 | 0xA => self.change_volume(if high > 0 { high.cast_signed() } else { -low.cast_signed() }),
            7 => {
                self.tremolo.remember((high, low));
                return self.tremolo.step(6, if module.is_amiga { self.vibrato.phase } else { self.tremolo.phase });
            }
            _ => {}
        }
        0
    }

    /// `E0x`, `E6x` and `EEx` concern the whole song, and are not here.
    fn extended_effect(&mut self, tick: u8, module: &Module, data: &mut SampleData) {
        let (has_note, (kind, value)) = (self.cell.period > 0, self.cell.nibbles());
        match kind {
            1 if tick == 0 => self.slide(-i16::from(value), module),
            2 if tick == 0 => self.slide(value.into(), module),
            3 => self.is_glissando = value > 0,
            4 => self.vibrato.waveform = value,
            5 => self.finetune = value,
            7 => self.tremolo.waveform = value,
            9 if value > 0 && tick.is_multiple_of(value) && !(tick == 0 && has_note) && self.period > 0.0 => {
                self.trigger()
            }
            0xA if tick == 0 => self.change_volume(value.cast_signed()),
            0xB if tick == 0 => self.change_volume(-value.cast_signed()),
            0xC if tick == value => self.volume = 0,
            0xD if tick == value && has_note => self.trigger(),
            0xF if tick == 0 => {
                self.inverter.rate = INVERT_RATES[usize::from(value)];
                self.invert_loop(data);
            }
            _ => {}
        }
    }

    fn change_volume(&mut self, change: i8) {
        self.volume = self.volume.saturating_add_signed(change).min(MOST_VOLUME);
    }

    fn slide(&mut self, change: i16, module: &Module) {
        self.period = module.tuning().slide(self.period, change);
        self.voice.period = self.period;
    }

    fn slide_to_target(&mut self, module: &Module) {
        if self.cell.effect == 3 && self.cell.parameter > 0 {
            self.slide_speed = self.cell.parameter;
        }
        let Some((target, is_below)) = self.target else { return };
        let speed = f32::from(self.slide_speed);
        // ProTracker fixes the direction when the target is set, even if a later note passes it.
        let is_below = if module.is_amiga { is_below } else { target < self.period };
        self.period = if is_below { target.max(self.period - speed) } else { target.min(self.period + speed) };
        if self.period == target {
            self.target = None;
        }
        self.voice.period =
            if self.is_glissando { module.tuning().round_to_note(self.period, self.finetune) } else { self.period };
    }

    fn invert_loop(&mut self, data: &mut SampleData) {
        let Inverter { rate, counter, place } = &mut self.inverter;
        *counter += *rate;
        if *counter < 128 {
            return;
        }
        *counter = 0;
        if !self.looped.bytes.is_empty() {
            *place = (*place + 1) % self.looped.bytes.len();
            let byte = &mut Arc::make_mut(&mut data[self.looped.sample])[self.looped.bytes.start + *place];
            *byte = !*byte;
        }
    }
}
