// SPDX-License-Identifier: MPL-2.0

//! Sounds without blocks: a header, and data where it says.

use smallvec::smallvec;

use super::header::Header;
use super::stream::CAPS;
use super::{eacs, patch, tags};
use crate::codecs::{Coding, Shape, State, microtalk};
use crate::error::{Error, Result};
use crate::formats::{Claim, Context, Format, Media, Place, Probe, Run, Runs, Sound};
use crate::source::Source;

pub static EACS: Format = Format {
    caps: Some(CAPS),
    extensions: &["eas", "sph"],
    marks: &[(eacs::MARK, 0)],
    probe: Some(probe_eacs),
    ..Format::new("Electronic Arts EACS sound", open_eacs)
};

pub static KSF: Format = Format {
    caps: Some(CAPS),
    extensions: &["ksf"],
    marks: &[(KSF_MARK, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, KSF_MARK))),
    ..Format::new("Electronic Arts KSF", open_ksf)
};

/// The M10 speech of Beasts & Bumpkins.
pub static BARE_TAGS: Format = Format {
    caps: Some(CAPS),
    extensions: &["m10"],
    probe: Some(probe_bare_tags),
    ..Format::new("Electronic Arts PT sound", open_bare_tags)
};

const KSF_MARK: &[u8] = b"KWK`PATl";
const KSF_DATA: usize = 96;

fn probe_eacs(probe: &Probe) -> Claim {
    if !probe.has(0, eacs::MARK) {
        return Claim::No;
    }
    match eacs::read(probe.head, 0) {
        Ok(header) if header.data_offsets[0] >= eacs::LENGTH as u64 => Claim::Certain,
        _ => Claim::Possible,
    }
}

fn open_eacs(source: &Source, context: &Context) -> Result<Media> {
    let mut header = eacs::read(&source.read(0, eacs::LENGTH)?, source.absolute(0))?;
    // In a bank the offset counts from the bank's start, and lies beyond its table.
    if context.place == Place::Found && header.data_offsets[0] >= 0x200 {
        return Err(source.malformed("the EACS header of a bank", 0));
    }
    header.data_offsets[0] = header.data_offsets[0].max(eacs::LENGTH as u64);
    header.frames = header.frames.filter(|&frames| frames > 0);
    Ok(sound(source, &header)?.into())
}

fn open_ksf(source: &Source, _: &Context) -> Result<Media> {
    const RECORD: usize = 4 + patch::USUAL_RECORD;
    let header =
        patch::read_record(&source.read_exact(0, KSF_DATA, "the header")?[RECORD..], source.absolute(RECORD as u64))?;
    // The count is said to be doubled for mono, so there the file's end may rightly come first.
    let promised = header.frames.filter(|_| header.shape.channels > 1);
    let run = Run::new(source, header.coding, header.shape, KSF_DATA as u64..Run::TO_END, promised)?
        .at_most(header.frames.unwrap_or(0));
    Ok(Sound::from_run(run)?.looping(header.looped).into())
}

fn probe_bare_tags(probe: &Probe) -> Claim {
    if !probe.has(0, b"PT") {
        return Claim::No;
    }
    match tags::Layers::new(probe.head, 0).and_then(tags::Layers::first) {
        Ok(Header { frames: Some(1..), data_offsets, .. })
            if data_offsets.first().is_some_and(|&data| data <= Probe::HEAD as u64) =>
        {
            Claim::Likely
        }
        _ => Claim::Possible,
    }
}

fn open_bare_tags(source: &Source, _: &Context) -> Result<Media> {
    let header = tags::Layers::new(&source.read(0, 512)?, source.absolute(0))?.first()?;
    Ok(sound(source, &header)?.into())
}

/// The sound whose data offsets count from the start of `source`.
pub fn sound(source: &Source, header: &Header) -> Result<Sound> {
    let (Some(&first), Some(1..) | None) = (header.data_offsets.first(), header.frames) else {
        return Err(Error::empty("the sound has no samples"));
    };
    let share = header.frames.and_then(|frames| header.coding.bytes_for(frames, 1));
    let planes = match (header.data_offsets.get(..header.planes()), share) {
        (Some(offsets), _) => offsets.iter().map(|&offset| offset..Run::TO_END).collect(),
        (None, Some(share)) => Run::consecutive(first, share, header.planes()),
        (None, _) => {
            return Err(source.malformed(format!("one data offset for {} channels", header.shape.channels), 0));
        }
    };
    if planes.len() > 1 {
        source.collect()?;
    }
    if source.size().is_some_and(|size| first >= size) {
        return Err(source.truncated("a sound's data", first));
    }

    let sound = match header.coding {
        Coding::MicroTalk { revised } => {
            let speech = Speech::new(source, header, revised, planes.iter().map(|plane| plane.start).collect());
            Sound::trusting(speech.clone(), Some(speech.frames))?
        }
        _ => Sound::from_run(Run::from_planes(source, header.coding.clone(), header.shape, planes, header.frames)?)?,
    };
    Ok(sound.looping(header.looped.clone()))
}

/// MicroTalk as one unbroken run of bits per channel, cut into packets that start on a byte.
#[derive(Clone)]
struct Speech {
    source: Source,
    shape: Shape,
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
        let most_frames = source
            .size()
            .map_or(u64::MAX, |size| (size / microtalk::LEAST_FRAME_BYTES + 2) * microtalk::FRAME_SAMPLES as u64);
        Self {
            source: source.clone(),
            shape: header.shape,
            revised,
            position: 0,
            frames: header.frames.unwrap_or(0).min(most_frames),
            second_part: loop_start.filter(|_| loop_offsets.len() == offsets.len()).map(|start| (start, loop_offsets)),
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
        let mut run = Run::from_planes(&Source::from_bytes(aligned), coding, self.shape, planes, Some(samples))?;
        run.start = start;
        Ok(Some(run))
    }

    fn offset(&self) -> u64 {
        let second_part = self.second_part.iter().flat_map(|(_, offsets)| offsets.iter().copied());
        self.channels.iter().map(|(bit, _)| bit / 8).chain(second_part).min().unwrap_or(0)
    }
}
