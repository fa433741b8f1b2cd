// SPDX-License-Identifier: MPL-2.0

//! The HNM of Dune, KGB and MegaRace, which shares little but its name with the later ones.

mod record;
mod sound;

use std::ffi::OsStr;
use std::ops::Range;
use std::path::Path;

use bytes::Bytes;

use self::record::Record;
use crate::codecs::compression::hsq;
use crate::codecs::video::first_hnm::{self, Sprite};
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::media::{
    Claim, Context, Format, FrameRate, Frames, Media, Probe, Sound, Video, VideoSpec, text, unless_damaged,
};
use crate::source::{Neighbours, Source};

pub static FORMAT: Format = Format {
    caps: Some("application/x-cryo-hnm"),
    extensions: &["hnm", "lop"],
    is_video: true,
    is_recent: true,
    probe: Some(|probe| Claim::Likely.when(check_start(probe).is_some())),
    ..Format::new("Cryo HNM1", open)
};

const SCREEN: (usize, usize) = (320, 200);
const UNKNOWN_PACKING: u8 = 0xAC;

fn check_start(probe: &Probe) -> Option<()> {
    let size = usize::from(probe.fields().u16());
    // The first colours rule out most files, without a look beyond the head.
    let (first_count, colours) = (*probe.head.get(3)?, probe.head.get(4..7)?);
    if size < 4
        || (probe.head[2..4] != [0xFF; 2]
            && (colours.iter().any(|&level| level > 63) || size < 6 + 3 * usize::from(first_count)))
    {
        return None;
    }
    let header = probe.bytes(0, size + 2)?;
    let (mut list, first_size) = (Fields::little(&header[2..size]), Fields::little(&header[size..]).u16());
    let is_sane =
        |(first, colours): &(usize, &[u8])| first + colours.len() / 3 <= 256 && colours.iter().all(|&level| level < 64);
    first_hnm::palette_runs(&mut list).filter(|runs| runs.iter().all(is_sane))?;
    let table = &list.rest()[list.rest().iter().take_while(|&&byte| byte == 0xFF).count()..];
    let mut offsets = Fields::little(table);
    if !table.is_empty() && (table.len() < 8 || [offsets.u32(), offsets.u32()] != [0, first_size.into()]) {
        return None;
    }
    let first = probe.bytes(size as u64, first_size.into())?;
    let sprite = Sprite::parse(Record::parse(&first).picture?)?;
    let is_packed_rightly = || matches!(hsq::sum(sprite.data), Some(hsq::HSQ | UNKNOWN_PACKING | hsq::SECOND_PACKING));
    let fits = sprite.width <= SCREEN.0 && sprite.height <= SCREEN.1 && sprite.has_known_mode();
    (fits && if sprite.is_packed { is_packed_rightly() } else { !table.is_empty() }).then_some(())
}

/// `None` at the end.
fn read_record(source: &Source, offset: u64) -> Result<Option<Bytes>> {
    match Fields::little(&source.read(offset, 2)?).u16() {
        0 => Ok(None),
        1 => Err(source.malformed("a record of 1 byte", offset)),
        size => source.read_exact(offset, size.into(), "a record").map(Some),
    }
}

/// What only a walk over all records tells.
#[derive(Default)]
struct Survey {
    count: u64,
    sound: Vec<Range<u64>>,
    canvas: Option<(usize, usize)>,
}

impl Survey {
    fn of(source: &Source, mut offset: u64) -> Result<Self> {
        let mut survey = Self::default();
        while let Some(bytes) = source.end_at_damage(read_record(source, offset))? {
            let record = Record::parse(&bytes);
            if survey.count == 0 || !survey.sound.is_empty() {
                survey
                    .sound
                    .extend(record.sound.iter().map(|chunk| offset + chunk.start as u64..offset + chunk.end as u64));
            }
            if let Some(sprite) = record.picture.and_then(Sprite::parse) {
                let size = (sprite.width, sprite.height);
                let is_canvas = match survey.canvas {
                    Some(canvas) => canvas == size,
                    None if sprite.is_packed && hsq::sum(sprite.data) == Some(UNKNOWN_PACKING) => {
                        return Err(Error::unsupported("HNM pictures in the packing 0xAC"));
                    }
                    None => sprite.unpack().is_ok_and(|(place, _)| place == [0, 0]),
                };
                survey.canvas = Some(if is_canvas { size } else { SCREEN });
            }
            (offset, survey.count) = (offset + bytes.len() as u64, survey.count + 1);
            limits::FRAME_TABLE.check(survey.count.max(survey.sound.len() as u64))?;
        }
        Ok(survey)
    }
}

/// The game shows a frame for each chunk of sound, and those vary a little. This is the mean.
fn frame_rate_of(sound: &Sound, count: u64) -> FrameRate {
    let (frames, seconds) = (u64::from(sound.spec.rate) * count, sound.length.unwrap_or_default().frames);
    let scale = frames.max(seconds) / i32::MAX as u64 + 1;
    ((frames / scale).max(1) as u32, (seconds / scale).max(1) as u32)
}

/// Dune's own, in ticks of 1/200 s.
fn silent_frame_rate(name: &str) -> FrameRate {
    let stem = Path::new(text::file_name(name)).file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
    let ticks = match &stem[..] {
        "CRYO2" => 4,
        "CREDITS" => 7,
        "TITLE" | "DEAD2" | "DEAD3" => 10,
        "LOGO" => 11,
        "CRYO" => 17,
        "DFL2" => 18,
        "PRESENT" => 22,
        "VER" | "PLANT" => 25,
        "DEAD" => 66,
        _ => 16,
    };
    (200, ticks)
}

/// The game colours its flights by the time of day.
fn use_daylight(picture: &mut Picture, neighbours: &Neighbours) -> Result<bool> {
    const SKY: Range<usize> = 73..224;
    let Some(file) = neighbours.named(OsStr::new("SKYDN.HSQ"))? else { return Ok(false) };
    let sky = super::hsq::unpack(&file.source)?;
    let table = usize::from(Fields::little(&sky).u16());
    let start = table + usize::from(Fields::little(&sky).skip(table + 18).u16()) + 6;
    Ok(sky.get(start..start + 3 * SKY.len()).map(|colours| picture.set_colours(SKY.start, colours, 6)).is_some())
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let header = read_record(source, 0)?.ok_or_else(|| source.malformed("no HNM header", 0))?;
    let Survey { count, sound, canvas } = Survey::of(source, header.len() as u64)?;
    let sound = if sound.is_empty() {
        None
    } else {
        unless_damaged(source, || "the sound".into(), sound::read(source, sound))?
    };
    let frame_rate =
        sound.as_ref().map_or_else(|| silent_frame_rate(context.name), |sound| frame_rate_of(sound, count));

    let (width, height) = canvas.unwrap_or(SCREEN);
    let mut picture = Picture::new(width as u32, height as u32, Depth::Indexed, 0)?;
    let has_colours = first_hnm::set_colours(&mut picture, &header[2..]).map_err(|damage| source.damaged(damage, 2))?;
    if !has_colours && !source.end_at_damage(use_daylight(&mut picture, context.neighbours))? {
        source.warn("The video takes its colours from SKYDN.HSQ, which is not beside it, so it is grey");
        picture.set_grey();
    }
    let painter = Painter { source: source.clone(), offset: header.len() as u64, picture };
    let mut video = Video::new("Cryo HNM1", painter, frame_rate, count)?;
    video.spec.pixel_aspect = VideoSpec::VGA_PIXEL;
    Media::of_sounds(sound.into_iter().collect()).with_video(source, Ok(video))
}

#[derive(Clone)]
struct Painter {
    source: Source,
    offset: u64,
    picture: Picture,
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        let Some(bytes) = read_record(&self.source, self.offset)? else { return Ok(false) };
        let (record, damaged) = (Record::parse(&bytes), |damage| self.source.damaged(damage, self.offset));
        for list in record.palettes {
            first_hnm::set_colours(&mut self.picture, list).map_err(damaged)?;
        }
        let stored =
            record.picture.ok_or_else(|| self.source.malformed("a chunk that leaves its record", self.offset))?;
        if let Some(sprite) = Sprite::parse(stored) {
            sprite.paint(&mut self.picture).map_err(damaged)?;
        }
        self.offset += bytes.len() as u64;
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        0
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
