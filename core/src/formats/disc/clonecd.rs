// SPDX-License-Identifier: MPL-2.0

//! CloneCD's `.ccd`: the disc's table of contents as text, for an `.img` that has every sector from 0 on.

use std::collections::BTreeMap;

use super::sheets::{self, Sheet};
use super::tracks::{AUDIO_SECTOR, Disc, MOST_TRACKS, Track};
use crate::error::Result;
use crate::media::{Claim, Format, Probe, Run, text};
use crate::source::{Neighbours, Source};

pub static FORMAT: Format = Format {
    extensions: &["ccd"],
    probe: Some(probe),
    // The subchannels hold no sound.
    parts: Some(|source, neighbours| {
        Ok(SHEET.files(source, neighbours)?.into_iter().chain(neighbours.namesake(&["sub"])?).collect())
    }),
    is_never_member: true,
    ..Format::new("CloneCD sheet", |source, context| SHEET.open(source, context))
};

pub static SHEET: Sheet = Sheet { format: &FORMAT, read };

const DATA: u64 = 4;

fn probe(probe: &Probe) -> Claim {
    let may_be_sheet = probe.head.iter().take(4).any(|&byte| byte == b'[');
    Claim::Certain.when(may_be_sheet && text::typed_lines(probe.head)[0].eq_ignore_ascii_case("[CloneCD]"))
}

/// The numbers of each section, with names and keys in upper case and without spaces.
type Sections = BTreeMap<String, BTreeMap<String, u64>>;

fn parse(bytes: &[u8]) -> Sections {
    let (mut sections, mut name) = (Sections::new(), String::new());
    for line in text::typed_lines(bytes) {
        let line = line.to_ascii_uppercase().replace([' ', '\t'], "");
        if line.starts_with('[') {
            name = line;
        } else if let Some((key, value)) = line.split_once('=')
            && let Ok(number) = value.strip_prefix("0X").map_or(value.parse(), |digits| u32::from_str_radix(digits, 16))
        {
            sections.entry(name.clone()).or_default().insert(key.into(), number.into());
        }
    }
    sections
}

fn read(source: &Source, neighbours: &Neighbours) -> Result<Disc> {
    source.collect()?;
    let sections = parse(&source.read(0, sheets::LARGEST as usize)?);
    // By number: its first sector, and whether it is audio.
    let mut listed = BTreeMap::new();
    for (_, entry) in sections.iter().filter(|(name, _)| name.starts_with("[ENTRY")) {
        let value = |key: &str| entry.get(key).copied();
        if let (Some(1), Some(number), Some(start)) = (value("SESSION"), value("POINT"), value("PLBA"))
            && (1..=MOST_TRACKS as u64).contains(&number)
        {
            listed.insert(number as u32, (start, value("CONTROL").unwrap_or(0) & DATA == 0));
        }
    }
    if listed.is_empty() {
        return Err(source.malformed("a CloneCD sheet without tracks", 0));
    }

    let mut tracks = Vec::<Track>::new();
    for (number, (start, is_audio)) in listed {
        let pause = sections.get(&format!("[TRACK{number}]")).and_then(|track| track.get("INDEX0").copied());
        if let Some(last) = tracks.last_mut() {
            last.bytes.end = pause.unwrap_or(start).min(start) * AUDIO_SECTOR;
        }
        tracks.push(Track::in_image(number, is_audio, AUDIO_SECTOR, start * AUDIO_SECTOR..Run::TO_END));
    }
    Ok(Disc::of_image(sheets::image_beside(neighbours, "img"), tracks))
}
