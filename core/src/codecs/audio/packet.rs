// SPDX-License-Identifier: MPL-2.0

//! A piece of coded sound, and the one way to decode it.

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Coding, History, ea_xa, microtalk, nintendo, ps_adpcm, ws_adpcm, xbox_ima};
use crate::error::{Error, Result};
use crate::limits;
use crate::time::Time;

/// The form of decoded sound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct AudioSpec {
    pub rate: u32,
    pub channels: u8,
    /// 32-bit floats, each carried as two 16-bit words, instead of 16-bit samples.
    pub float: bool,
}

impl AudioSpec {
    /// Checks the values of the header at `offset`.
    pub fn new(rate: u32, channels: u32, offset: u64) -> Result<Self> {
        if rate == 0 || channels == 0 {
            return Err(Error::malformed(format!("sample rate {rate} with {channels} channels"), offset));
        }
        limits::SAMPLE_RATE.check(rate.into())?;
        limits::CHANNELS.check(channels.into())?;
        Ok(Self { rate, channels: channels as u8, float: false })
    }

    pub fn channels(self) -> usize {
        self.channels.into()
    }

    /// 16-bit words in one frame.
    pub fn words(self) -> usize {
        self.channels() << u8::from(self.float)
    }

    pub fn period(self) -> Time {
        Time::period(self.rate, 1)
    }
}

/// What a decoder carries from one packet to the next.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub enum State {
    /// All zeros, whatever the coding.
    #[default]
    Fresh,
    Channels(SmallVec<[History; 2]>),
    MicroTalk(Vec<microtalk::Decoder>),
}

impl FromIterator<History> for State {
    fn from_iter<I: IntoIterator<Item = History>>(channels: I) -> Self {
        Self::Channels(channels.into_iter().collect())
    }
}

impl State {
    /// Roughly the memory it holds.
    pub(crate) fn memory_size(&self) -> usize {
        match self {
            Self::MicroTalk(decoders) => size_of_val(&decoders[..]),
            _ => 0,
        }
    }

    fn take_history(&mut self, channels: usize) -> SmallVec<[History; 2]> {
        let mut history = match std::mem::take(self) {
            Self::Channels(history) => history,
            _ => SmallVec::new(),
        };
        history.resize(channels, History::default());
        history
    }

    fn take_microtalk(&mut self, channels: usize) -> Vec<microtalk::Decoder> {
        let mut decoders = match std::mem::take(self) {
            Self::MicroTalk(decoders) => decoders,
            _ => Vec::new(),
        };
        decoders.resize_with(channels, Default::default);
        decoders
    }
}

#[derive(Debug, Clone)]
pub struct Packet {
    pub coding: Coding,
    pub spec: AudioSpec,
    pub frames: usize,
    /// One for all channels, or one for each.
    pub planes: SmallVec<[Bytes; 2]>,
    /// Replaces the decoder's state first.
    pub start: Option<State>,
}

impl Packet {
    /// As [`Packet::decode`] for each in turn. EA-XA is faster with several at once.
    pub(crate) fn decode_all(packets: &[Self], state: &mut State, samples: &mut Vec<i16>) {
        for chain in packets.chunk_by(Self::runs_on_into) {
            if let Some(start) = &chain[0].start {
                state.clone_from(start);
            }
            if let Coding::EaXa { revised } = chain[0].coding {
                let mut history = state.take_history(chain[0].spec.channels());
                ea_xa::decode(chain, revised, &mut history, samples);
                *state = State::Channels(history);
            } else {
                chain[0].decode_alone(state, chain[0].make_room(samples));
            }
        }
    }

    /// Appends the packet's frames to `samples`.
    pub fn decode(&self, state: &mut State, samples: &mut Vec<i16>) {
        Self::decode_all(std::slice::from_ref(self), state, samples);
    }

    fn runs_on_into(&self, next: &Self) -> bool {
        matches!(self.coding, Coding::EaXa { .. })
            && self.frames.is_multiple_of(ea_xa::FRAME_SAMPLES)
            && next.start.is_none()
            && (&self.coding, self.spec) == (&next.coding, next.spec)
    }

    pub(super) fn make_room<'a>(&self, samples: &'a mut Vec<i16>) -> &'a mut [i16] {
        let before = samples.len();
        samples.resize(before + self.frames * self.spec.words(), 0);
        &mut samples[before..]
    }

    fn decode_alone(&self, state: &mut State, out: &mut [i16]) {
        let (planes, spec) = (&self.planes[..], self.spec);
        match &self.coding {
            Coding::Silence | Coding::Mpeg(_) | Coding::EaXa { .. } => {}
            Coding::Pcm(pcm) => each_plane(planes, out, |_, data, out| pcm.decode(data, out)),
            Coding::WsAdpcm => each_plane(planes, out, |_, data, out| ws_adpcm::decode(data, out)),
            Coding::WavAdpcm(variant) => {
                each_plane(planes, out, |_, data, out| variant.decode(data, spec.channels() / planes.len(), out))
            }
            Coding::BlockDpcm(dpcm) => {
                each_plane(planes, out, |_, data, out| dpcm.decode_block(data, spec.channels() / planes.len(), out))
            }
            Coding::XboxIma => each_plane(planes, out, |_, data, out| xbox_ima::decode(data, out)),
            Coding::GameCube(weights) => with_weights(planes, weights, state, out, nintendo::decode_gamecube),
            Coding::N64(weights) => with_weights(planes, weights, state, out, nintendo::decode_n64),
            Coding::MicroTalk { revised } => {
                let mut decoders = state.take_microtalk(planes.len());
                each_plane(planes, out, |plane, data, out| decoders[plane].decode(data, *revised, out));
                *state = State::MicroTalk(decoders);
            }
            Coding::Ima(variant) => {
                with_history(planes, spec, state, out, |data, history, out| variant.decode(data, history, out))
            }
            Coding::Dpcm(dpcm) => {
                with_history(planes, spec, state, out, |data, history, out| dpcm.decode(data, history, out))
            }
            Coding::Creative(variant) => {
                with_history(planes, spec, state, out, |data, history, out| variant.decode(data, history, out))
            }
            Coding::PsAdpcm => with_history(planes, spec, state, out, |data, history, out| {
                ps_adpcm::decode(data, &mut history[0], out)
            }),
        }
    }
}

/// Runs `kernel` on each plane and interleaves the results.
fn each_plane(planes: &[Bytes], out: &mut [i16], mut kernel: impl FnMut(usize, &[u8], &mut [i16])) {
    if let [interleaved] = planes {
        return kernel(0, interleaved, out);
    }
    let mut channel = vec![0; out.len() / planes.len().max(1)];
    for (index, plane) in planes.iter().enumerate() {
        channel.fill(0);
        kernel(index, plane, &mut channel);
        for (frame, &sample) in out.chunks_exact_mut(planes.len()).zip(&channel) {
            frame[index] = sample;
        }
    }
}

fn with_weights(
    planes: &[Bytes],
    weights: &[Vec<i16>],
    state: &mut State,
    out: &mut [i16],
    kernel: fn(&[u8], &[i16], &mut History, &mut [i16]),
) {
    let mut history = state.take_history(planes.len());
    each_plane(planes, out, |plane, data, out| {
        kernel(data, weights.get(plane).map_or(&[], Vec::as_slice), &mut history[plane], out)
    });
    *state = State::Channels(history);
}

fn with_history(
    planes: &[Bytes],
    spec: AudioSpec,
    state: &mut State,
    out: &mut [i16],
    kernel: impl Fn(&[u8], &mut [History], &mut [i16]),
) {
    let mut history = state.take_history(spec.channels());
    let share = spec.channels() / planes.len().max(1);
    each_plane(planes, out, |plane, data, out| kernel(data, &mut history[plane * share..][..share], out));
    *state = State::Channels(history);
}
