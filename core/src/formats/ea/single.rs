// SPDX-License-Identifier: MPL-2.0

//! Sounds without blocks: a header, and data where it says.

use super::CAPS;
use super::header::Header;
use super::{eacs, patch, speech, tags};
use crate::codecs::audio::{Coding, State, ea_xa};
use crate::error::{Error, Result};
use crate::formats::mpeg;
use crate::media::{Claim, Context, Format, Media, Place, Planes, Probe, Run, Sound, text};
use crate::source::Source;
use crate::{limits, log};

pub static EACS: Format = Format {
    caps: Some(CAPS),
    extensions: &["eas", "sph"],
    signatures: &[(eacs::SIGNATURE, 0)],
    probe: Some(probe_eacs),
    confirm: |probe| eacs::read(probe.head, 0).is_ok_and(|header| header.frames > Some(0)),
    ..Format::new("Electronic Arts EACS sound", open_eacs)
};

pub static KSF: Format = Format {
    caps: Some(CAPS),
    extensions: &["ksf"],
    signatures: &[(KSF_SIGNATURE, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, KSF_SIGNATURE))),
    ..Format::new("Electronic Arts KSF", open_ksf)
};

/// The M10 speech of Beasts & Bumpkins, and the PTH files of NBA Live 97.
pub static BARE_TAGS: Format = Format {
    caps: Some(CAPS),
    extensions: &["m10", "pth"],
    probe: Some(probe_bare_tags),
    ..Format::new("Electronic Arts PT sound", open_bare_tags)
};

/// The PTH files of Triple Play 97.
pub static BARE_PATCH: Format = Format {
    caps: Some(CAPS),
    extensions: &["pth"],
    probe: Some(probe_bare_patch),
    ..Format::new("Electronic Arts PATl sound", open_bare_patch)
};

/// The extension of the file that has the samples of a PTH.
const DATA_FILE: &[&str] = &["ptd"];
const KSF_SIGNATURE: &[u8] = b"KWK`PATl";
const KSF_DATA: usize = 96;

fn probe_eacs(probe: &Probe) -> Claim {
    if !probe.has(0, eacs::SIGNATURE) {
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
    let promised = if header.spec.channels > 1 { header.frames } else { None };
    let count = header.frames.unwrap_or(0);
    let run = Run::new(source, header.coding, header.spec, KSF_DATA as u64..Run::TO_END, promised)?
        .at_most(count)
        .ending_before_padding([count, count / 2]);
    Ok(Sound::from_run(run)?.looping(header.looped).into())
}

fn probe_bare_tags(probe: &Probe) -> Claim {
    if !probe.has(0, b"PT") {
        return Claim::No;
    }
    let Ok((header, length)) = tags::Layers::new(probe.head, 0).and_then(tags::Layers::first_with_length) else {
        return Claim::Possible;
    };
    let data_is_near = header.data_offsets.first().is_some_and(|&data| data <= Probe::HEAD as u64);
    let is_whole_file = probe.ends_at(length) || probe.ends_at(length.next_multiple_of(4));
    if header.frames > Some(0) && (data_is_near || is_whole_file) { Claim::Likely } else { Claim::Possible }
}

fn open_bare_tags(source: &Source, context: &Context) -> Result<Media> {
    let (mut header, length) = tags::Layers::new(&source.read(0, 512)?, source.absolute(0))?.first_with_length()?;
    let data_follows = header.data_offsets.first().is_some_and(|&data| data >= length);
    if data_follows && !text::has_extension(context.name, "pth") {
        return Ok(sound(source, &header)?.into());
    }
    if header.data_offsets.is_empty() {
        header.data_offsets.push(0);
    }
    with_data_file(source, &header, context)
}

fn probe_bare_patch(probe: &Probe) -> Claim {
    if !probe.has(0, patch::SIGNATURE) {
        return Claim::No;
    }
    match patch::read(probe.head, 0) {
        Ok(_) => Claim::Certain,
        Err(Error::Unsupported(_)) => Claim::Recognised,
        Err(_) => Claim::Possible,
    }
}

fn open_bare_patch(source: &Source, context: &Context) -> Result<Media> {
    with_data_file(source, &patch::read(&source.read(0, patch::LONGEST)?, source.absolute(0))?, context)
}

fn with_data_file(source: &Source, header: &Header, context: &Context) -> Result<Media> {
    // A pushed header is no stream: its length is known, and seeks need nothing of upstream.
    source.collect()?;
    Ok(sound(&context.neighbours.samples_in(DATA_FILE)?, header)?.into())
}

/// The sound whose data offsets count from the start of `source`.
pub fn sound(source: &Source, header: &Header) -> Result<Sound> {
    log::debug!("{header:?}");
    let (Some(&first), Some(1..) | None) = (header.data_offsets.first(), header.frames) else {
        return Err(Error::empty("the sound has no samples"));
    };
    let share = header.frames.and_then(|frames| header.coding.bytes_for(frames, 1));
    let planes = match (header.data_offsets.get(..header.planes()), share) {
        (Some(offsets), _) => offsets.iter().map(|&offset| offset..Run::TO_END).collect(),
        // One MPEG stream has both channels.
        (None, _) if matches!(header.coding, Coding::Mpeg(_)) => vec![first..Run::TO_END; header.planes()].into(),
        (None, Some(share)) => Run::consecutive(first, share, header.planes()),
        (None, _) => {
            return Err(source.malformed(format!("one data offset for {} channels", header.spec.channels), 0));
        }
    };
    if planes.len() > 1 {
        source.collect()?;
    }
    if source.size().is_some_and(|size| first >= size) {
        return Err(source.truncated("a sound's data", first));
    }

    let last = planes.iter().map(|plane| plane.start).fold(first, u64::max);
    let sound = match header.coding {
        Coding::MicroTalk { revised } => {
            speech::sound(source, header, revised, planes.iter().map(|plane| plane.start).collect())?
        }
        _ => Sound::from_runs(parts(source, header, planes)?)?,
    };
    let sound = match header.coding {
        Coding::Mpeg(variant) if may_be_cut(source, header, first) => {
            mpeg::counted(source, mpeg::decoded(source, sound, variant)?)?
        }
        Coding::Mpeg(variant) => mpeg::decoded(source, sound, variant)?,
        _ if may_be_cut(source, header, last) => sound.counted(source)?,
        _ => sound,
    };
    Ok(sound.looping(header.looped.clone()))
}

/// Revised EA-XA is encoded afresh from its loop's start, so the rest of the frame that this lies in is filler.
fn parts(source: &Source, header: &Header, planes: Planes) -> Result<Vec<Run>> {
    let run = |planes, frames| Run::from_planes(source, header.coding.clone(), header.spec, planes, frames);
    let (start, frames) = (header.looped.as_ref().map_or(0, |looped| looped.start), header.frames.unwrap_or(0));
    let has_filler =
        start < frames && !start.is_multiple_of(ea_xa::FRAME_SAMPLES as u64) && !header.loop_offsets.is_empty();
    if !has_filler || header.coding != (Coding::EaXa { revised: true }) {
        return Ok(vec![run(planes, header.frames)?]);
    }
    let mut later = planes.clone();
    for (channel, plane) in later.iter_mut().enumerate() {
        plane.start += match header.loop_offsets.get(channel) {
            Some(&stated) => stated,
            None => {
                let length = header.coding.most_bytes_for(start.min(limits::BLOCK_FRAMES.most), 1);
                ea_xa::measure_revised(&source.read(plane.start, length as usize)?, start as usize).1 as u64
            }
        };
    }
    Ok(vec![run(planes, Some(start))?, run(later, Some(frames - start))?.starting_from(State::Fresh)])
}

/// Whether data whose size varies, and whose last channel begins at `offset`, could reach past the file's end.
fn may_be_cut(source: &Source, header: &Header, offset: u64) -> bool {
    let (Some(frames), Some(size)) = (header.frames, source.size()) else { return false };
    let has_fixed_size = header.coding.unit(1).is_some();
    !has_fixed_size && !source.is_streaming() && offset + header.coding.most_bytes_for(frames, 1) > size
}
