// SPDX-License-Identifier: MPL-2.0

//! How the sound lies inside one data block.

use std::ops::Range;

use super::header::Header;
use crate::codecs::audio::{Coding, State, ea_xa};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Planes, Run};
use crate::source::Source;

#[derive(Clone, Copy)]
pub enum Payload {
    /// Nothing but sound, after some spare bytes.
    Bare { spare: u64 },
    /// A frame count, 32-bit IMA indices and predictors, then nibbles.
    EacsIma,
    /// A frame count, then sound as the header's version has it. Some PlayStation games put a
    /// spare word first. Whether mono blocks leave room for stereo state is learnt from the first.
    Counted { spare: u64, state_bytes: Option<u64> },
}

/// The most that a block's own fields take: a spare word, a count, and two words a channel.
pub const LONGEST_FIELDS: usize = 8 + 8 * 8;

impl Payload {
    pub fn run(&mut self, source: &Source, header: &Header, body: Range<u64>) -> Result<Run> {
        let channels = header.spec.channels();
        let run = |planes, frames| Run::from_planes(source, header.coding.clone(), header.spec, planes, frames);
        let read_fields = |start: u64, length: usize| {
            let length = body.end.saturating_sub(start).min(length as u64);
            source.read_exact(start, length as usize, "a data block")
        };

        match self {
            Self::Bare { spare } => run(Run::shares(body.start + *spare..body.end, header.planes()), None),
            Self::EacsIma => {
                let length = 4 + 8 * channels;
                let bytes = read_fields(body.start, length)?;
                let mut indices = Fields::new(&bytes, header.endian);
                let frames = indices.size();
                let mut predictors = indices.clone();
                predictors.skip(4 * channels);
                let state = (0..channels).map(|_| [predictors.i32(), indices.i32()]).collect();
                Ok(run(Run::shares(body.start + length as u64..body.end, 1), Some(frames))?.starting_from(state))
            }
            Self::Counted { .. } if header.version == 0 && header.coding == Coding::PsAdpcm => {
                run(Run::shares(body.start + 8..body.end, channels), None)
            }
            Self::Counted { spare, state_bytes } => {
                let start = body.start + *spare;
                let bytes = read_fields(start, 4 + 4 * channels)?;
                let mut fields = Fields::new(&bytes, header.endian);
                let frames = fields.size();
                let (first, planes) = if header.version == 0 {
                    let lead = *state_bytes
                        .get_or_insert_with(|| version_0_lead(header, frames, body.end.saturating_sub(start + 4)));
                    (start + 4, version_0_planes(header, frames, start + 4 + lead..body.end))
                } else {
                    let base = start + 4 + 4 * channels as u64;
                    let first = base + fields.clone().size();
                    (first, (0..header.planes()).map(|_| base + fields.size() + later_lead(header)..body.end).collect())
                };

                let run = run(planes, Some(frames))?;
                // EA-XA blocks store state too, but EA's own converter lets it run on, and so do we.
                if !matches!(header.coding, Coding::Ima(_)) {
                    return Ok(run);
                }
                let bytes = read_fields(first, 4 * channels)?;
                let mut fields = Fields::little(&bytes);
                Ok(run.starting_from(
                    (0..channels).map(|_| [fields.i16().into(), fields.i16().into()]).collect::<State>(),
                ))
            }
        }
    }
}

/// The bytes between the count and the sound in a version 0 block that has `room` for both.
fn version_0_lead(header: &Header, frames: u64, room: u64) -> u64 {
    match header.coding {
        Coding::MicroTalk { .. } => 1,
        Coding::Ima(_) | Coding::EaXa { .. } => {
            let holds_all_after =
                |lead| header.coding.frames_in(room.saturating_sub(lead), 1).is_none_or(|held| held >= frames);
            if header.spec.channels == 1 && !holds_all_after(8) { 4 } else { 8 }
        }
        _ => 0,
    }
}

fn version_0_planes(header: &Header, frames: u64, data: Range<u64>) -> Planes {
    let share = match header.coding {
        _ if header.planes() == 1 => None,
        Coding::EaXa { .. } => header.coding.bytes_for(frames - frames % ea_xa::FRAME_SAMPLES as u64, 1),
        _ => header.coding.bytes_for(frames, 1),
    };
    match share {
        Some(share) => Run::consecutive(data.start, share, header.planes())
            .into_iter()
            .map(|plane| plane.start..data.end)
            .collect(),
        None => Run::shares(data, header.planes()),
    }
}

/// The bytes at a channel's offset that come before its sound, from version 1 on.
fn later_lead(header: &Header) -> u64 {
    match header.coding {
        Coding::MicroTalk { .. } => 1,
        Coding::GameCube(_) if header.stores_history => 4,
        Coding::Ima(_) | Coding::EaXa { revised: false } => 4 * (header.spec.channels() / header.planes()) as u64,
        _ => 0,
    }
}

/// Whether an older IMA stream's block, of `length` bytes in all, starts with a count and state.
pub fn has_ima_state(header: &Header, bytes: &[u8], length: u64) -> bool {
    let channels = u64::from(header.spec.channels);
    let mut fields = Fields::new(bytes, header.endian);
    let (frames, room) = (fields.size(), length.saturating_sub(4 + 8 * channels) * 2 / channels);
    // A block may be padded to a whole word.
    let padded = frames < room && room - frames < 8 && (0..channels).all(|_| fields.u32() <= 88);
    frames > 0 && (frames == room || padded)
}
