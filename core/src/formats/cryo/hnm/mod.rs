// SPDX-License-Identifier: MPL-2.0

//! HNM4, UBB2 and HNM6 videos.

mod pictures;
mod records;
mod sound;

use self::pictures::Painter;
use self::records::Records;
use super::apc;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Probe, Sound, Video, unless_damaged};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("application/x-cryo-hnm"),
    extensions: &["hnm", "hns", "ubb"],
    signatures: &[(b"HNM4", 0), (b"UBB2", 0), (b"HNM6", 0)],
    is_video: true,
    probe: Some(probe),
    ..Format::new("Cryo HNM", open)
};

const HEADER: u64 = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Hnm4,
    Ubb2,
    Hnm6,
}

#[derive(Debug)]
struct Header {
    kind: Kind,
    width: u16,
    height: u16,
    count: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut fields = Fields::little(bytes);
        let kind = match &fields.array() {
            b"HNM4" => Kind::Hnm4,
            b"UBB2" => Kind::Ubb2,
            b"HNM6" => Kind::Hnm6,
            _ => return None,
        };
        Some(Self { kind, width: fields.skip(4).u16(), height: fields.u16(), count: fields.skip(4).size() })
    }
}

fn probe(probe: &Probe) -> Claim {
    match Header::parse(probe.head) {
        Some(Header { width: 1..=4096, height: 1..=4096, .. }) => Claim::Certain,
        Some(_) => Claim::Possible,
        None => Claim::No,
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = Header::parse(&source.read_exact(0, HEADER as usize, "the header")?)
        .ok_or_else(|| source.malformed("no HNM header", 0))?;
    log::debug!("{header:?}");
    let records = Records::new(source, &header);
    let own = sound::find(source, &records)?;
    let frame_rate = own.as_ref().and_then(|(_, frame_rate)| *frame_rate);
    let sound = match own {
        None if header.kind == Kind::Hnm6 => paired_sound(source, context)?,
        own => own.map(|(sound, _)| sound),
    };
    Media::of_sounds(sound.into_iter().collect()).with_video(source, video(&header, records, frame_rate))
}

/// Atlantis starts the APC of the same name together with the video.
fn paired_sound(source: &Source, context: &Context) -> Result<Option<Sound>> {
    let Some(file) = source.end_at_damage(context.neighbours.distant_namesake("apc", "WAV"))? else { return Ok(None) };
    let media = unless_damaged(source, || file.name.clone(), apc::FORMAT.read(&file.source, context))?;
    Ok(media.and_then(|mut media| media.sounds.pop()).map(|sound| Sound { end: None, ..sound }))
}

fn video(header: &Header, records: Records, frame_rate: Option<(u32, u32)>) -> Result<Video> {
    let (codec, depth, granule, silent_rate) = match header.kind {
        Kind::Hnm4 => ("Cryo HNM4", Depth::Indexed, (1, 2), (25, 2)),
        Kind::Ubb2 => ("Cryo UBB2", Depth::Indexed, (1, 1), (25, 2)),
        Kind::Hnm6 => ("Cryo HNM6", Depth::Rgb565, (8, 8), (15, 1)),
    };
    let source = records.source.clone();
    let picture = Picture::new(header.width.into(), header.height.into(), depth, source.absolute(8))?;
    if !header.width.is_multiple_of(granule.0) || !header.height.is_multiple_of(granule.1) {
        return Err(source.malformed(format!("picture size {}x{}", header.width, header.height), 8));
    }
    let (count, end) =
        if source.is_streaming() || header.count == 0 { (header.count, None) } else { records.clone().measure()? };
    let is_panorama = records.clone().has_chunk(*b"IW")?;
    let mut video = Video::new(codec, Painter::new(records, picture), frame_rate.unwrap_or(silent_rate), count)?;
    (video.spec.is_upside_down, video.end) = (is_panorama, end);
    Ok(video)
}
