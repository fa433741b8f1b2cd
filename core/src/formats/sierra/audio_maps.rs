// SPDX-License-Identifier: MPL-2.0

//! Titles the clips of a volume with the numbers by which the game asks for them.

use std::collections::{HashMap, HashSet};

use super::resources::{self, Maps};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Context, text};
use crate::source::{Neighbours, Source};

/// The map of effects and music. Any other number is a room's, and lists its speech.
const EFFECTS: u16 = 65535;

/// What a volume's file name says about it.
pub struct Volume {
    has_speech: bool,
    disc: Option<String>,
}

impl Volume {
    pub fn named(name: &str) -> Option<Self> {
        let name = text::file_name(name).to_uppercase();
        let (stem, extension) = name.split_once('.')?;
        let is_disc = extension.len() == 3 && extension.bytes().all(|digit| digit.is_ascii_digit());
        match (stem, extension) {
            ("RESOURCE", "AUD" | "SFX") => Some(Self { has_speech: extension == "AUD", disc: None }),
            ("RESAUD" | "RESSFX", _) if is_disc => {
                Some(Self { has_speech: stem == "RESAUD", disc: Some(extension.into()) })
            }
            _ => None,
        }
    }
}

/// The folder with the maps of the volume that `source` reads.
pub fn folder(source: &Source, context: &Context) -> Neighbours {
    match &context.options.map_location {
        Some(folder) => Neighbours::on_disk(source, &folder.join(text::file_name(context.name))),
        None => context.neighbours.clone(),
    }
}

/// Those that may list its clips. There are none unless it has the name of a volume.
pub fn find(source: &Source, context: &Context) -> Result<Maps> {
    let Some(volume) = Volume::named(context.name) else { return Ok(Maps::default()) };
    let (own_folder, mut maps) = (folder(source, context), Maps::default());
    let mut effects_volume = context.neighbours.namesake(&["sfx"])?;
    // Gabriel Knight's CD has the speech in a folder of its own.
    let index = resources::find_index(&own_folder, volume.disc.as_deref())?;
    if index.is_none() && context.options.map_location.is_none() {
        let above = own_folder.above();
        maps.add_folder(&above, resources::find_index(&above, volume.disc.as_deref())?)?;
        if effects_volume.is_none() && !maps.by_number.is_empty() {
            effects_volume = above.named("RESOURCE.SFX".as_ref())?;
        }
    }
    maps.add_folder(&own_folder, index)?;
    let has_effects = !volume.has_speech || (volume.disc.is_none() && effects_volume.is_none());
    maps.by_number.retain(|&number, _| match number {
        EFFECTS => has_effects,
        // It lists effects in the floppy version of Laura Bow 2.
        0 => true,
        _ => volume.has_speech,
    });
    Ok(maps)
}

/// By the offset of the clip. `starts` has those of all that are there.
pub fn titles(maps: &Maps, starts: &HashSet<u64>) -> HashMap<u64, String> {
    let mut titles = HashMap::new();
    for (&number, map) in &maps.by_number {
        let forms: &[Form] = match number {
            EFFECTS => &[Form::LateEffects, Form::EarlyEffects],
            0 => &[Form::FloppyEffects, Form::LateSpeech, Form::KingsQuest6, Form::EarlySpeech, Form::SizedEffects],
            _ => &[Form::LateSpeech, Form::KingsQuest6, Form::EarlySpeech],
        };
        // Nothing marks the form, and games ship stale maps.
        let hits = |entries: &[(u64, Clip)]| entries.iter().filter(|(offset, _)| starts.contains(offset)).count();
        let entries =
            forms.iter().rev().map(|form| form.read(map)).max_by_key(|entries| hits(entries)).unwrap_or_default();
        log::debug!("Audio map {number}: {} of {} entries lead to a clip", hits(&entries), entries.len());
        if 2 * hits(&entries) <= entries.len() {
            continue;
        }
        for (offset, clip) in entries.into_iter().filter(|(offset, _)| starts.contains(offset)) {
            titles.entry(offset).or_insert_with(|| clip.title(number));
        }
    }
    titles
}

enum Clip {
    Effect(u16),
    /// Noun, verb, condition and sequence.
    Line([u8; 4]),
}

impl Clip {
    fn title(&self, room: u16) -> String {
        match self {
            Self::Effect(number) => format!("{number}.aud"),
            Self::Line([noun, verb, condition, sequence]) => {
                format!("{room}.map/{noun}-{verb}-{condition}-{}", sequence & 0x3F)
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    EarlyEffects,
    FloppyEffects,
    /// In the Quest for Glory 3 demo.
    SizedEffects,
    LateEffects,
    EarlySpeech,
    LateSpeech,
    /// With the size of more lip-sync data.
    KingsQuest6,
}

impl Form {
    /// Each clip with its offset.
    fn read(self, map: &[u8]) -> Vec<(u64, Clip)> {
        let (mut fields, mut entries) = (Fields::little(map), Vec::new());
        let mut sum = if matches!(self, Self::LateSpeech | Self::KingsQuest6) { fields.size() } else { 0 };
        while let Some(entry) = self.read_entry(&mut fields, &mut sum)
            && !fields.overran()
        {
            entries.push(entry);
        }
        entries
    }

    /// `None` at the end mark. The late forms store steps, which add up in `sum`.
    fn read_entry(self, fields: &mut Fields, sum: &mut u64) -> Option<(u64, Clip)> {
        const HAS_SYNC: u8 = 0x80;
        const HAS_EXTRA: u8 = 0x40;
        let clip = match self {
            Self::EarlyEffects | Self::FloppyEffects | Self::LateEffects => Clip::Effect(fields.u16()),
            Self::SizedEffects => Clip::Effect(fields.u16().swap_bytes()),
            Self::EarlySpeech | Self::LateSpeech | Self::KingsQuest6 => Clip::Line(fields.array()),
        };
        let offset = match (&clip, self) {
            (Clip::Effect(0xFFFF) | Clip::Line([.., 0xFF]), _) => return None,
            (Clip::Effect(_), Self::EarlyEffects) => fields.size(),
            (Clip::Effect(_), Self::FloppyEffects) => fields.skip(2).size(),
            (Clip::Effect(_), Self::SizedEffects) => {
                let (offset, _size) = (fields.size(), fields.size());
                offset
            }
            (Clip::Line(_), Self::EarlySpeech) => fields.size() + u64::from(fields.u16()),
            (Clip::Effect(_), _) => {
                *sum += u64::from(fields.u24());
                *sum
            }
            (Clip::Line([.., sequence]), _) => {
                *sum += u64::from(fields.u24());
                let sync = if sequence & HAS_SYNC != 0 { fields.u16() } else { 0 };
                let extra = if self == Self::KingsQuest6 && sequence & HAS_EXTRA != 0 { fields.u16() } else { 0 };
                *sum + u64::from(sync) + u64::from(extra)
            }
        };
        Some((offset, clip))
    }
}
