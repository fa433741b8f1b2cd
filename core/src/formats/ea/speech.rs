// SPDX-License-Identifier: MPL-2.0

//! MicroTalk as one unbroken run of bits per channel, cut into packets that start on a byte.

use smallvec::smallvec;

use super::header::Header;
use crate::codecs::audio::{AudioSpec, Coding, State, microtalk};
use crate::error::Result;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;

/// The sound whose channels begin at `offsets`.
pub fn sound(source: &Source, header: &Header, revised: bool, offsets: Vec<u64>) -> Result<Sound> {
    let speech = Speech::new(source, header, revised, offsets);
    let frames = speech.frames;
    Sound::trusting(speech, Some(frames))
}

#[derive(Clone)]
struct Speech {
    source: Source,
    spec: AudioSpec,
    revised: bool,
    /// Each channel's position in bits.
    channels: Vec<(u64, microtalk::Scanner)>,
    position: u64,
    frames: u64,
    /// A looping sound is encoded afresh from the loop's first frame, at these offsets.
    second_part: Option<(u64, Vec<u64>)>,
}

impl Speech {
    const FRAMES_PER_PACKET: u64 = 4;
    const USUAL_WINDOW: usize = 512;
    /// Enough for that many frames with every sample patched.
    const LARGEST_WINDOW: usize = 6 << 10;

    fn new(source: &Source, header: &Header, revised: bool, offsets: Vec<u64>) -> Self {
        let loop_start = header.looped.as_ref().map(|looped| looped.start).filter(|&start| start > 0);
        let loop_offsets: Vec<_> =
            offsets.iter().zip(&header.loop_offsets).map(|(data, within)| data + within).collect();
        let most_frames = source.size().map_or(u64::MAX, microtalk::most_samples_in);
        Self {
            source: source.clone(),
            spec: header.spec,
            revised,
            position: 0,
            frames: header.frames.unwrap_or(0).min(most_frames),
            second_part: if loop_offsets.len() == offsets.len() { loop_start.zip(Some(loop_offsets)) } else { None },
            channels: Self::channels_at(offsets),
        }
    }

    fn channels_at(offsets: Vec<u64>) -> Vec<(u64, microtalk::Scanner)> {
        offsets.into_iter().map(|offset| (offset * 8, Default::default())).collect()
    }
}

impl Runs for Speech {
    fn next(&mut self) -> Result<Option<Run>> {
        let restart = self.second_part.take_if(|(start, _)| *start == self.position);
        let start = restart.map(|(_, offsets)| {
            self.channels = Self::channels_at(offsets);
            State::Fresh
        });
        let part_end = self.second_part.as_ref().map_or(self.frames, |(start, _)| self.frames.min(*start));
        let mut samples = (part_end - self.position).min(Self::FRAMES_PER_PACKET * microtalk::FRAME_SAMPLES as u64);
        if samples == 0 {
            return Ok(None);
        }

        let wanted = (samples as usize).div_ceil(microtalk::FRAME_SAMPLES);
        let (mut aligned, mut planes) = (Vec::new(), smallvec![]);
        for (bit, scanner) in &mut self.channels {
            let shift = (*bit % 8) as usize;
            let mut bytes = self.source.read(*bit / 8, Self::USUAL_WINDOW)?;
            let (mut frames, mut end) = scanner.scan(&bytes, shift, self.revised, wanted);
            if frames < wanted {
                bytes = self.source.read(*bit / 8, Self::LARGEST_WINDOW)?;
                let (more, further) = scanner.scan(&bytes, end, self.revised, wanted - frames);
                (frames, end) = (frames + more, further);
            }
            if frames < wanted {
                self.source.warn(self.source.truncated("the sound data", *bit / 8 + bytes.len() as u64));
                samples = samples.min((frames * microtalk::FRAME_SAMPLES) as u64);
                self.frames = self.position + samples;
            }
            let plane_start = aligned.len() as u64;
            let byte = |index: usize| bytes.get(index).map_or(0, |&byte| u16::from(byte));
            aligned.extend((0..end.div_ceil(8)).map(|index| ((byte(index) | byte(index + 1) << 8) >> shift) as u8));
            planes.push(plane_start..aligned.len() as u64);
            *bit += (end - shift) as u64;
        }
        self.position += samples;
        let coding = Coding::MicroTalk { revised: self.revised };
        let mut run = Run::from_planes(&Source::from_bytes(aligned), coding, self.spec, planes, Some(samples))?;
        run.start = start;
        Ok(Some(run))
    }

    fn offset(&self) -> u64 {
        let second_part = self.second_part.iter().flat_map(|(_, offsets)| offsets.iter().copied());
        self.channels.iter().map(|(bit, _)| bit / 8).chain(second_part).min().unwrap_or(0)
    }
}
