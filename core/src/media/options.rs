// SPDX-License-Identifier: MPL-2.0

//! What the user has asked of a reader.

use std::path::PathBuf;
use std::sync::Arc;

use super::NameSources;
use crate::codecs::audio::dpcm::DeltaTable;
use crate::midi::{Device, Font};
use crate::time::Time;
use crate::tracker;

/// The element properties that only some elements have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Entry,
    MapLocation,
    MapFolder,
    NamesLocation,
    Table,
    SampleRate,
    Note,
    NoteLength,
    Interpolation,
    StereoSeparation,
    AmigaModel,
    Subsong,
    SoundFont,
    Device,
    WssCompression,
    EaCodec,
}

#[derive(Debug, Clone)]
pub struct Options {
    /// Where the input is on disk, if upstream says.
    pub path: Option<PathBuf>,
    /// All the files that the command was given, among which a part of the input may lie.
    pub inputs: Arc<[PathBuf]>,
    /// How often to repeat the loop; `None` for ever.
    pub repeats: Option<u64>,
    pub entry: Option<String>,
    pub map_location: Option<PathBuf>,
    pub names: Arc<NameSources>,
    pub delta_table: Option<DeltaTable>,
    /// For sounds whose file does not store a rate.
    pub sample_rate: Option<u32>,
    /// The MIDI note at which to play a patch.
    pub note: Option<u8>,
    pub note_length: Time,
    pub subsong: u32,
    pub mixing: tracker::Mixing,
    pub font: Arc<Font>,
    /// For XMI. `None` guesses.
    pub device: Option<Device>,
    /// Whether to fill [`Media::leftovers`](super::Media::leftovers), which no player needs.
    pub lists_leftovers: bool,
    /// Whether to fill [`Media::members`](super::Media::members). The warnings are then only those of the directory.
    pub lists_members: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            path: None,
            inputs: Arc::default(),
            repeats: Some(0),
            entry: None,
            map_location: None,
            names: Arc::default(),
            delta_table: None,
            sample_rate: None,
            note: None,
            note_length: Time::SECOND,
            subsong: 0,
            mixing: tracker::Mixing::default(),
            font: Arc::default(),
            device: None,
            lists_leftovers: false,
            lists_members: false,
        }
    }
}
