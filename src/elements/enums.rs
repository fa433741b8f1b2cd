// SPDX-License-Identifier: MPL-2.0

//! The values of the enum properties, as GTypes.

use gst::glib;

/// The code that glib-macros 0.22 writes for `allow_name_conflict` compiles only if `format!` gives a `&str`.
macro_rules! format {
    ($($arguments:tt)*) => {
        &*std::format!($($arguments)*).leak()
    };
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRetroSolTable", allow_name_conflict)]
pub enum Table {
    #[enum_value(name = "Told from the data", nick = "auto")]
    Auto,
    #[enum_value(name = "SCI1.1 and SCI2 games", nick = "old")]
    Old,
    #[enum_value(name = "SCI2.1 and SCI3 games", nick = "new")]
    New,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRetroInterpolation", allow_name_conflict)]
pub enum Interpolation {
    #[enum_value(name = "Hold each sample", nick = "none")]
    None,
    #[enum_value(name = "Linear", nick = "linear")]
    Linear,
    #[enum_value(name = "Band-limited", nick = "sinc")]
    Sinc,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRetroAmigaModel", allow_name_conflict)]
pub enum AmigaModel {
    #[enum_value(name = "Only the LED filter", nick = "none")]
    None,
    #[enum_value(name = "Amiga 500", nick = "a500")]
    A500,
    #[enum_value(name = "Amiga 1200", nick = "a1200")]
    A1200,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRetroWssCompression", allow_name_conflict)]
pub enum WssCompression {
    #[enum_value(name = "16-bit PCM", nick = "none")]
    None,
    #[enum_value(name = "A byte for each sample", nick = "byte")]
    Byte,
    #[enum_value(name = "Four bits for each sample", nick = "nibble")]
    Nibble,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRetroEaCodec", allow_name_conflict)]
pub enum EaCodec {
    #[enum_value(name = "The original EA-XA", nick = "xa")]
    Xa,
    #[enum_value(name = "The revised EA-XA of later games", nick = "xa-revised")]
    RevisedXa,
    #[enum_value(name = "16-bit PCM", nick = "pcm")]
    Pcm,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRetroMidiDevice", allow_name_conflict)]
pub enum MidiDevice {
    #[enum_value(name = "Told from the name and the data", nick = "auto")]
    Auto,
    #[enum_value(name = "General MIDI: nothing is mapped", nick = "gm")]
    GeneralMidi,
    #[enum_value(name = "Roland MT-32: its instruments are mapped to General MIDI", nick = "mt32")]
    Mt32,
}
