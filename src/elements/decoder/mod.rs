// SPDX-License-Identifier: MPL-2.0

//! The packet decoders: one core, and a subclass for each line of the table.

mod imp;

use gst::glib;
use gst::prelude::*;
use gst_audio::subclass::prelude::*;
use once_cell::sync::Lazy;

use super::packets::{self, Family};
use super::{AUTHOR, caps, pad_template};
use crate::codecs::Coding;

glib::wrapper! {
    pub struct Decoder(ObjectSubclass<imp::Decoder>) @extends gst_audio::AudioDecoder, gst::Element, gst::Object;
}

#[allow(unsafe_code)]
// SAFETY: the class adds no virtual methods, so the default initialisation is complete.
unsafe impl<T: AudioDecoderImpl> IsSubclassable<T> for Decoder {}

fn metadata(family: &Family) -> gst::subclass::ElementMetadata {
    let description = format!("Decodes {} packets from this plugin's demuxers", family.codec);
    gst::subclass::ElementMetadata::new(
        &format!("{} decoder", family.codec),
        "Codec/Decoder/Audio",
        &description,
        AUTHOR,
    )
}

fn pad_templates(family: &Family) -> Vec<gst::PadTemplate> {
    vec![
        pad_template("sink", gst::PadDirection::Sink, gst::PadPresence::Always, &family.any_caps()),
        pad_template("src", gst::PadDirection::Src, gst::PadPresence::Always, &caps::any_sound()),
    ]
}

macro_rules! decoders {
    ($($name:ident => $family:expr, $properties:expr;)*) => {
        pub static FAMILIES: &[Family] = &[$($family),*];

        pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
            $(gst::Element::register(Some(plugin), $family.element, gst::Rank::PRIMARY, $name::type_())?;)*
            Ok(())
        }

        $(decoders!(@subclass $name, $family, $properties);)*
    };

    (@subclass $name:ident, $family:expr, $properties:expr) => {
        #[derive(Default)]
        pub struct $name;

        const _: () = {
            glib::wrapper! {
                pub struct Element(ObjectSubclass<$name>) @extends Decoder, gst_audio::AudioDecoder, gst::Element, gst::Object;
            }

            #[glib::object_subclass]
            impl ObjectSubclass for $name {
                const NAME: &'static str = concat!("GstRetro", stringify!($name));
                type Type = Element;
                type ParentType = Decoder;
            }

            impl ObjectImpl for $name {
                fn properties() -> &'static [glib::ParamSpec] {
                    static PROPERTIES: Lazy<Vec<glib::ParamSpec>> = Lazy::new(|| $properties.into());
                    &PROPERTIES
                }

                fn set_property(&self, _: usize, value: &glib::Value, spec: &glib::ParamSpec) {
                    self.obj().upcast_ref::<Decoder>().imp().settings.set(spec, value);
                }

                fn property(&self, _: usize, spec: &glib::ParamSpec) -> glib::Value {
                    self.obj().upcast_ref::<Decoder>().imp().settings.get(spec)
                }
            }

            impl GstObjectImpl for $name {}

            impl ElementImpl for $name {
                fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
                    static METADATA: Lazy<gst::subclass::ElementMetadata> = Lazy::new(|| metadata(&$family));
                    Some(&METADATA)
                }

                fn pad_templates() -> &'static [gst::PadTemplate] {
                    static TEMPLATES: Lazy<Vec<gst::PadTemplate>> = Lazy::new(|| pad_templates(&$family));
                    &TEMPLATES
                }
            }

            impl AudioDecoderImpl for $name {}
        };
    };
}

decoders! {
    EaAdpcmDec => Family::new("eaadpcmdec", "EA-XA, PlayStation ADPCM and MicroTalk", "audio/x-ea-adpcm", packets::is_ea), [];
    EaImaDec => Family::new("imaadpcmdec-ea", "Electronic Arts IMA ADPCM", "audio/x-ea-ima", packets::is_ima), [];
    WwImaDec => Family::new("imaadpcmdec-ww", "Westwood IMA ADPCM", "audio/x-westwood-ima", packets::is_ima), [];
    WsAdpcmDec => Family::new("wsadpcmdec", "Westwood WS-ADPCM", "audio/x-westwood-ws", |coding| *coding == Coding::WsAdpcm), [];
    SolAdpcmDec => Family::new("soladpcmdec", "Sierra SOL DPCM", "audio/x-sierra-dpcm", packets::is_sierra), [super::settings::spec(crate::formats::Property::Table)];
    ApcImaDec => Family::new("imaadpcmdec-apc", "Cryo IMA ADPCM", "audio/x-cryo-ima", packets::is_cryo), [];
    IssImaDec => Family::new("imaadpcmdec-iss", "Funcom IMA ADPCM", "audio/x-funcom-ima", packets::is_ima), [];
    CmpImaDec => Family::new("imaadpcmdec-cmp", "Harvester IMA ADPCM", "audio/x-harvester-ima", packets::is_ima), [];
}
