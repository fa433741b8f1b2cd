// SPDX-License-Identifier: MPL-2.0

//! The packet decoders: one core, and a subclass for each line of the table.

mod imp;
mod libav;

use gst::glib;
use gst::prelude::*;
use gst_audio::subclass::prelude::*;

use super::subclass::described_subclass;
use super::{AUTHOR, caps, pad_template};
use retromedia_core::formats;
use retromedia_core::media::PacketDecoder;

glib::wrapper! {
    pub struct Decoder(ObjectSubclass<imp::Decoder>) @extends gst_audio::AudioDecoder, gst::Element, gst::Object;
}

#[allow(unsafe_code)]
// SAFETY: the class adds no virtual methods, so the default initialisation is complete.
unsafe impl<T: AudioDecoderImpl> IsSubclassable<T> for Decoder {}

fn metadata(decoder: &PacketDecoder) -> gst::subclass::ElementMetadata {
    let others = if decoder.unframed.is_some() { ", and the plain stream" } else { "" };
    let description = format!("Decodes {} packets from this plugin's demuxers{others}", decoder.codec);
    gst::subclass::ElementMetadata::new(
        &format!("{} decoder", decoder.codec),
        "Codec/Decoder/Audio",
        &description,
        AUTHOR,
    )
}

fn pad_templates(decoder: &PacketDecoder) -> Vec<gst::PadTemplate> {
    let mut input = caps::any_packets(decoder);
    if let Some(layout) = decoder.unframed {
        input.merge(caps::any_unframed(layout));
    }
    vec![
        pad_template("sink", gst::PadDirection::Sink, gst::PadPresence::Always, &input),
        pad_template("src", gst::PadDirection::Src, gst::PadPresence::Always, &caps::any_sound()),
    ]
}

macro_rules! elements {
    ($($name:ident => $_decoder:path,)*) => {
        pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
            $(gst::Element::register(Some(plugin), formats::decoder_of::$name.element, gst::Rank::PRIMARY, $name::type_())?;)*
            Ok(())
        }

        $(
            described_subclass!($name extends Decoder, gst_audio::AudioDecoder; formats::decoder_of::$name);
            impl AudioDecoderImpl for $name {}
        )*
    };
}

retromedia_core::for_each_decoder!(elements);
