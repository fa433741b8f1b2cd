// SPDX-License-Identifier: MPL-2.0

//! The file writers: one core, and a subclass for each line of the format table. Raw sound in, a complete file out.

mod imp;

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use gst_audio::AudioFormat;

use super::subclass::described_subclass;
use super::{AUTHOR, caps, pad_template};
use retromedia_core::codecs::audio::Coding;
use retromedia_core::codecs::audio::pcm::Pcm;
use retromedia_core::formats;
use retromedia_core::media::Writer;

glib::wrapper! {
    pub struct Encoder(ObjectSubclass<imp::Encoder>) @extends gst::Element, gst::Object;
}

#[allow(unsafe_code)]
// SAFETY: the class adds no virtual methods, so the default initialisation is complete.
unsafe impl<T: ElementImpl> IsSubclassable<T> for Encoder {}

/// A writer that has this coding takes it as it is.
const EIGHT_BITS: Coding = Coding::Pcm(Pcm::U8);

fn metadata(writer: &Writer) -> gst::subclass::ElementMetadata {
    gst::subclass::ElementMetadata::new(writer.long_name, "Codec/Encoder/Audio", writer.description, AUTHOR)
}

fn pad_templates(writer: &Writer) -> Vec<gst::PadTemplate> {
    let raw = gst_audio::AudioCapsBuilder::new_interleaved()
        .rate_range(1..=writer.most_rate as i32)
        .channels_range(1..=Writer::MOST_CHANNELS.into());
    let raw = if writer.codecs.iter().any(|(_, coding)| *coding == EIGHT_BITS) {
        raw.format_list([AudioFormat::S16le, AudioFormat::U8])
    } else {
        raw.format(AudioFormat::S16le)
    };
    vec![
        pad_template("sink", gst::PadDirection::Sink, gst::PadPresence::Always, &raw.build()),
        pad_template("src", gst::PadDirection::Src, gst::PadPresence::Always, &caps::constant(writer.caps)),
    ]
}

macro_rules! elements {
    ($($name:ident => $_writer:path,)*) => {
        pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
            $(gst::Element::register(Some(plugin), formats::writer_of::$name.element, gst::Rank::PRIMARY, $name::type_())?;)*
            Ok(())
        }

        $(described_subclass!($name extends Encoder; formats::writer_of::$name);)*
    };
}
retromedia_core::for_each_writer!(elements);
