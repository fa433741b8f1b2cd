// SPDX-License-Identifier: MPL-2.0

//! Plays a tune's cells onto voices, a tick at a time.

use std::sync::Arc;

use super::channel::Channel;
use super::flow::{Flow, Tick};
use super::module::Module;
use super::tune::Tune;
use super::voice::{SampleData, Voice};
use crate::error::Result;
use crate::source::Source;

#[derive(Clone)]
pub struct Sequencer {
    module: Arc<Module>,
    data: Vec<Arc<Vec<i8>>>,
    flow: Flow,
    channels: Vec<Channel>,
    frames_left: u64,
    pub led_is_on: bool,
}

impl Sequencer {
    pub fn new(source: &Source, module: Module, tune: &Tune) -> Result<Self> {
        Ok(Self {
            data: module.read_samples(source)?.into_iter().map(Arc::new).collect(),
            flow: tune.flow(&module),
            channels: (0..module.channels()).map(Channel::new).collect(),
            frames_left: tune.frames,
            led_is_on: false,
            module: Arc::new(module),
        })
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.frames_left == 0
    }

    /// Sets the voices up for the next tick; `None` at the end of the tune.
    pub fn next_tick(&mut self) -> Option<Tick> {
        if self.is_finished() {
            return None;
        }
        let tick = self.flow.next_tick(&self.module);
        self.frames_left = self.frames_left.saturating_sub(tick.frames as u64);
        for (channel, &cell) in self.channels.iter_mut().zip(self.module.row(tick.position.order, tick.position.row)) {
            channel.play(cell, tick, &self.module, &mut self.data);
            if let Some(switch) = cell.extended(0) {
                self.led_is_on = switch & 1 == 0;
            }
        }
        Some(tick)
    }

    pub fn voices(&mut self) -> (impl Iterator<Item = &mut Voice>, &SampleData) {
        (self.channels.iter_mut().map(|channel| &mut channel.voice), &self.data)
    }
}
