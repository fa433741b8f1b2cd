// SPDX-License-Identifier: MPL-2.0

//! The elements' properties, and the [`Options`] that they come to.

use std::collections::HashMap;
use std::sync::Arc;

use gst::glib;
use gst::prelude::*;
use parking_lot::Mutex;

use super::enums::{AmigaModel, EaCodec, Interpolation, MidiDevice, Table, WssCompression};
use retromedia_core::codecs::audio::Coding;
use retromedia_core::codecs::audio::dpcm::{DeltaTable, Dpcm};
use retromedia_core::codecs::audio::pcm::Pcm;
use retromedia_core::media::{NameSources, Options, Property};
use retromedia_core::midi::{Device, Font};
use retromedia_core::time::Time;
use retromedia_core::{limits, tracker};

/// Finishes a property that takes effect when a file is opened.
fn described<'a, B: ParamSpecBuilderExt<'a> + GstParamSpecBuilderExt<'a>>(
    builder: B,
    nick: &'a str,
    blurb: &'a str,
) -> B {
    builder.nick(nick).blurb(blurb).mutable_ready()
}

pub fn num_loops_spec() -> glib::ParamSpec {
    let blurb = "How many more times to play the file's loop, or the whole if it has none (-1 = for ever)";
    described(glib::ParamSpecInt::builder("num-loops").minimum(-1), "Number of loops", blurb).build()
}

pub fn spec(property: Property) -> glib::ParamSpec {
    use glib::{ParamSpecEnum, ParamSpecInt, ParamSpecString, ParamSpecUInt, ParamSpecUInt64};

    let defaults = Options::default();
    match property {
        Property::Entry => described(
            ParamSpecString::builder("entry"),
            "Entry",
            "Play only this sound: its number from 1, or its name in any letter case",
        )
        .build(),
        Property::MapLocation => described(
            ParamSpecString::builder("map-location"),
            "Map location",
            "The LIN or MAP file of a MUS (default: the one beside it)",
        )
        .build(),
        Property::MapFolder => described(
            ParamSpecString::builder("map-location"),
            "Map location",
            "The folder of a volume's audio maps (default: its own)",
        )
        .build(),
        Property::NamesLocation => described(
            ParamSpecString::builder("names-location"),
            "Names location",
            "For the members of a MIX: XCC's database, a list of names, or a folder to take words from (default: its own folder)",
        )
        .build(),
        Property::Table => {
            described(ParamSpecEnum::builder_with_default("table", Table::Auto), "Table", "The deltas of 8-bit DPCM")
                .build()
        }
        Property::SampleRate => {
            let builder = ParamSpecUInt::builder("sample-rate").maximum(limits::SAMPLE_RATE.most as u32);
            described(builder, "Sample rate", "The rate of the sounds, which the file does not store (0 = by its name)")
                .build()
        }
        Property::Note => {
            let builder = ParamSpecInt::builder("note").minimum(-1).maximum(127).default_value(-1);
            described(builder, "Note", "Play the patch as an instrument, at this MIDI note (-1 = each wave untouched)")
                .build()
        }
        Property::NoteLength => {
            let builder = ParamSpecUInt64::builder("note-length")
                .maximum((Time::SECOND * 3600).nanos())
                .default_value(defaults.note_length.nanos());
            described(builder, "Note length", "How long the note is held before its release, in nanoseconds").build()
        }
        Property::Interpolation => described(
            ParamSpecEnum::builder_with_default("interpolation", Interpolation::Sinc),
            "Interpolation",
            "How samples are resampled",
        )
        .build(),
        Property::StereoSeparation => {
            let builder = ParamSpecInt::builder("stereo-separation")
                .minimum(0)
                .maximum(100)
                .default_value(defaults.mixing.stereo_separation as i32);
            described(builder, "Stereo separation", "In percent: 0 is mono, and 100 is the Amiga's hard left and right")
                .build()
        }
        Property::AmigaModel => described(
            ParamSpecEnum::builder_with_default("amiga-model", AmigaModel::None),
            "Amiga model",
            "Whose output filters to imitate",
        )
        .build(),
        Property::WssCompression => described(ParamSpecEnum::builder_with_default("compression", WssCompression::None), "Compression", "How the samples are stored").build(),
        Property::EaCodec => described(ParamSpecEnum::builder_with_default("codec", EaCodec::Xa), "Codec", "How the samples are stored").build(),
        Property::SoundFont => described(
            ParamSpecString::builder("soundfont"),
            "SoundFont",
            "The SF2 file that plays songs (default: $RETROMEDIA_SOUNDFONT, or the system's)",
        )
        .build(),
        Property::Device => described(
            ParamSpecEnum::builder_with_default("device", MidiDevice::Auto),
            "Device",
            "The synthesizer for which an XMI was written",
        )
        .build(),
        Property::Subsong => described(
            ParamSpecUInt::builder("subsong"),
            "Subsong",
            "Which of the module's tunes to play (0 = the first)",
        )
        .build(),
    }
}

/// The values that have been set, by property name.
#[derive(Default)]
pub struct Settings(Mutex<HashMap<String, glib::SendValue>>);

impl Settings {
    pub fn set(&self, spec: &glib::ParamSpec, value: &glib::Value) {
        if let Some(value) = sendable(value) {
            self.0.lock().insert(spec.name().to_owned(), value);
        }
    }

    pub fn get(&self, spec: &glib::ParamSpec) -> glib::Value {
        self.0.lock().get(spec.name()).map_or_else(|| spec.default_value().clone(), |value| value.clone().into())
    }

    fn value<T: for<'a> glib::value::FromValue<'a>>(&self, name: &str) -> Option<T> {
        self.0.lock().get(name)?.get().ok()
    }

    /// What an encoder is to write, if that is not its default.
    pub fn coding(&self) -> Option<Coding> {
        match (self.value("compression"), self.value("codec")) {
            (Some(WssCompression::Byte), _) => Some(Coding::Dpcm(Dpcm::WssByte)),
            (Some(WssCompression::Nibble), _) => Some(Coding::Dpcm(Dpcm::WssNibble)),
            (_, Some(EaCodec::RevisedXa)) => Some(Coding::EaXa { revised: true }),
            (_, Some(EaCodec::Pcm)) => Some(Coding::Pcm(Pcm::S16Le)),
            _ => None,
        }
    }

    pub fn options(&self) -> Options {
        let defaults = Options::default();
        let text = |name| self.value::<String>(name).filter(|text| !text.is_empty());
        Options {
            inputs: Default::default(),
            lists_leftovers: false,
            lists_members: false,
            path: None,
            repeats: self.value::<i32>("num-loops").unwrap_or(0).try_into().ok(),
            entry: text("entry"),
            map_location: text("map-location").map(Into::into),
            names: Arc::new(NameSources {
                locations: text("names-location").into_iter().map(Into::into).collect(),
                replaces_own_folder: text("names-location").is_some(),
                ..NameSources::default()
            }),
            delta_table: match self.value("table") {
                Some(Table::Old) => Some(DeltaTable::Old),
                Some(Table::New) => Some(DeltaTable::New),
                Some(Table::Auto) | None => None,
            },
            sample_rate: self.value("sample-rate").filter(|&rate| rate > 0),
            note: self.value::<i32>("note").and_then(|note| note.try_into().ok()),
            note_length: self.value("note-length").map_or(defaults.note_length, Time::from_timestamp),
            subsong: self.value("subsong").unwrap_or(0),
            font: Arc::new(Font::new(text("soundfont").map(Into::into))),
            device: match self.value("device") {
                Some(MidiDevice::GeneralMidi) => Some(Device::GeneralMidi),
                Some(MidiDevice::Mt32) => Some(Device::Mt32),
                Some(MidiDevice::Auto) | None => None,
            },
            mixing: tracker::Mixing {
                interpolation: match self.value("interpolation") {
                    Some(Interpolation::None) => tracker::Interpolation::None,
                    Some(Interpolation::Linear) => tracker::Interpolation::Linear,
                    Some(Interpolation::Sinc) | None => tracker::Interpolation::Sinc,
                },
                stereo_separation: self
                    .value("stereo-separation")
                    .map_or(defaults.mixing.stereo_separation, i32::cast_unsigned),
                amiga_model: match self.value("amiga-model") {
                    Some(AmigaModel::A500) => tracker::AmigaModel::A500,
                    Some(AmigaModel::A1200) => tracker::AmigaModel::A1200,
                    Some(AmigaModel::None) | None => tracker::AmigaModel::None,
                },
                ..defaults.mixing
            },
        }
    }
}

fn sendable(value: &glib::Value) -> Option<glib::SendValue> {
    fn as_type<T: for<'a> glib::value::FromValue<'a> + ToSendValue>(value: &glib::Value) -> Option<glib::SendValue> {
        value.get::<T>().ok().map(|value| value.to_send_value())
    }
    let types = [
        as_type::<i32>,
        as_type::<u32>,
        as_type::<u64>,
        as_type::<Option<String>>,
        as_type::<Table>,
        as_type::<Interpolation>,
        as_type::<AmigaModel>,
        as_type::<WssCompression>,
        as_type::<EaCodec>,
        as_type::<MidiDevice>,
    ];
    types.iter().find_map(|convert| convert(value))
}
