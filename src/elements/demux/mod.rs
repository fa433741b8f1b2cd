// SPDX-License-Identifier: MPL-2.0

//! The file readers: one core, and a subclass for each line of the format table.

mod audio_pad;
mod contents;
mod decodebin;
mod file_info;
mod imp;
mod open;
mod output;
mod pause;
mod playbin3;
mod pull;
mod push;
mod query;
mod seek;
mod segment;
mod src_pads;
mod state;
mod streaming;
mod tags;
mod task;
mod toc;
mod video_pad;

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use once_cell::sync::Lazy;

use super::clock::{clock_time, exact_time};
use super::subclass::described_subclass;
use super::{AUTHOR, caps, pad_template, reader_rank};
use retromedia_core::formats;
use retromedia_core::media::Reader;
use retromedia_core::playback::Stream;

static CAT: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new("retromediademux", gst::DebugColorFlags::empty(), Some("Retromedia file readers"))
});

glib::wrapper! {
    pub struct Demux(ObjectSubclass<imp::Demux>) @extends gst::Element, gst::Object;
}

#[allow(unsafe_code)]
// SAFETY: the class adds no virtual methods, so the default initialisation is complete.
unsafe impl<T: ElementImpl> IsSubclassable<T> for Demux {}

fn pad_name(stream: Stream) -> &'static str {
    match stream {
        Stream::Audio => "audio",
        Stream::Video => "video",
    }
}

fn metadata(reader: &Reader) -> gst::subclass::ElementMetadata {
    // With "Decoder" in its class, playbin3 would put the element behind a queue and never preroll.
    gst::subclass::ElementMetadata::new(reader.long_name, "Codec/Demuxer", reader.description, AUTHOR)
}

fn pad_templates(reader: &Reader) -> Vec<gst::PadTemplate> {
    let mut input = gst::Caps::new_empty();
    for text in reader
        .formats
        .iter()
        .chain(&reader.fallback)
        .filter_map(|format| format.caps)
        .chain(reader.libav_caps.iter().copied())
    {
        input.merge(caps::constant(text));
    }
    let mut sound = if reader.synthesizes { caps::any_synthesis() } else { caps::any_sound() };
    for decoder in reader.decoders {
        sound.merge(caps::any_packets(decoder));
    }
    let output =
        |stream, caps| pad_template(pad_name(stream), gst::PadDirection::Src, gst::PadPresence::Sometimes, &caps);
    let mut templates = vec![pad_template("sink", gst::PadDirection::Sink, gst::PadPresence::Always, &input)];
    templates.push(output(Stream::Audio, sound));
    if !reader.video_formats.is_empty() {
        templates.push(output(Stream::Video, reader.video_formats.iter().copied().map(caps::any_video).collect()));
    }
    templates
}

macro_rules! elements {
    ($($name:ident => $_reader:path,)*) => {
        pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
            $(gst::Element::register(Some(plugin), formats::reader_of::$name.element, reader_rank(), $name::type_())?;)*
            Ok(())
        }

        $(described_subclass!($name extends Demux; formats::reader_of::$name);)*
    };
}

retromedia_core::for_each_reader!(elements);
