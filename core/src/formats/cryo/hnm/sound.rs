// SPDX-License-Identifier: MPL-2.0

//! A video's own sound: APC's IMA in HNM6, and DPCM with a table in the older ones.

use super::records::{Chunk, Records};
use super::{Kind, apc};
use crate::codecs::audio::dpcm::Dpcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::media::{FrameJoiner, FrameRate, Run, Runs, Sound};
use crate::source::Source;

const DELTA_TABLE: u64 = 512;
const DPCM_RATE: u32 = 22050;
/// HNM6's first chunk has the sound of this many pictures.
const PICTURES_AHEAD: u32 = 32;

/// With the frame rate that it sets. The header's word on whether there is sound is often wrong.
pub fn find(source: &Source, records: &Records) -> Result<Option<(Sound, Option<FrameRate>)>> {
    let id = if records.kind == Kind::Hnm6 { *b"AA" } else { *b"SD" };
    if !records.clone().has_chunk(id)? {
        return Ok(None);
    }
    let mut chunks =
        Chunks { records: records.clone(), format: None, claimed_frames: None, joiner: FrameJoiner::default() };
    let mut ahead = chunks.clone();
    let Some(first) = ahead.next()? else { return Ok(None) };
    let frame_rate = if records.kind == Kind::Hnm6 {
        (PICTURES_AHEAD * first.spec.rate, first.frames() as u32)
    } else {
        // The first chunk may run ahead.
        let second = source.end_at_damage(ahead.next_chunk())?.map_or(0, |chunk| chunk.body.end - chunk.body.start);
        (DPCM_RATE, second as u32 / u32::from(first.spec.channels))
    };
    Ok(Some((Sound::walking(source, &mut chunks, ahead.claimed_frames)?, (frame_rate.1 > 0).then_some(frame_rate))))
}

#[derive(Clone)]
struct Chunks {
    records: Records,
    format: Option<(Coding, AudioSpec)>,
    claimed_frames: Option<u64>,
    joiner: FrameJoiner,
}

impl Chunks {
    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        loop {
            match (self.records.next_chunk()?, self.records.kind) {
                (Some(mut chunk @ Chunk { id: [b'A', b'A'] | [b'B', b'B'], .. }), Kind::Hnm6) => {
                    // The later games count their padding into the size.
                    if let padding @ 1..=3 = u64::from(chunk.flags >> 8) {
                        chunk.body.end = chunk.body.start.max(chunk.body.end - padding);
                    }
                    return Ok(Some(chunk));
                }
                (Some(chunk @ Chunk { id: [b'S', b'D'], .. }), Kind::Hnm4 | Kind::Ubb2) => return Ok(Some(chunk)),
                (Some(_), _) => {}
                (None, _) if self.records.next_record()? => {}
                (None, _) => return Ok(None),
            }
        }
    }
}

impl Runs for Chunks {
    fn next(&mut self) -> Result<Option<Run>> {
        if let Some(run) = self.joiner.pending.take() {
            return Ok(Some(run));
        }
        let Some(Chunk { body, .. }) = self.next_chunk()? else { return Ok(None) };
        let (source, after) = (&self.records.source, |lead: u64| body.end.min(body.start + lead)..body.end);
        let (coding, spec, data) = match (self.format.clone(), self.records.kind) {
            (Some((coding, spec)), _) => (coding, spec, body.clone()),
            (None, Kind::Hnm6) => {
                let header = apc::read_header(source, body.start)?;
                (self.format, self.claimed_frames) = (Some((apc::CODING, header.spec)), Some(header.frames));
                return Ok(Some(
                    Run::new(source, apc::CODING, header.spec, after(apc::HEADER), None)?.starting_from(header.state),
                ));
            }
            (None, kind) => {
                let table = source.read_exact(body.start, DELTA_TABLE as usize, "the table of deltas")?;
                let deltas = table.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect();
                let spec = AudioSpec::new(DPCM_RATE, if kind == Kind::Ubb2 { 2 } else { 1 }, 0)?;
                (Coding::Dpcm(Dpcm::Stored(deltas)), spec, after(DELTA_TABLE))
            }
        };
        self.format = Some((coding.clone(), spec));
        self.joiner.add(source, coding, spec, data).map(Some)
    }

    fn offset(&self) -> u64 {
        self.joiner.offset(self.records.record.start)
    }
}
