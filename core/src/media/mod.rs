// SPDX-License-Identifier: MPL-2.0

//! What a format is, and what it yields. Nothing here names one.

pub mod archive;
mod collection;
mod context;
mod decoder;
mod excerpt;
mod file;
mod format;
mod joined;
mod joiner;
mod leftover;
pub mod loop_comments;
mod names;
mod opened;
mod options;
pub mod packets;
mod probe;
mod reader;
mod run;
mod sound;
pub mod text;
pub mod unframed;
mod video;
mod writer;

pub(crate) use self::collection::{Collection, unless_damaged};
pub use self::context::Context;
pub(crate) use self::context::Place;
pub use self::decoder::PacketDecoder;
pub use self::file::File;
pub use self::format::Format;
pub(crate) use self::joiner::FrameJoiner;
pub use self::leftover::{Cause, Leftover};
pub(crate) use self::names::Word;
pub use self::names::{Name, NameSources};
pub(crate) use self::opened::FindNext;
pub use self::opened::{Media, Metadata, SongEntry};
pub use self::options::{Options, Property};
pub(crate) use self::probe::is_customary_rate;
pub use self::probe::{Claim, Probe};
pub use self::reader::Reader;
pub use self::run::{Planes, Run};
pub use self::sound::{Instrument, LoopMode, Original, Runs, Sound};
pub(crate) use self::video::{CodedFrame, CodedFrames, FrameRate};
pub use self::video::{Frames, Track, Video, VideoFormat, VideoSpec};
pub use self::writer::{Encode, FileWriter, Writer};
