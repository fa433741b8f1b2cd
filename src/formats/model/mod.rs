// SPDX-License-Identifier: MPL-2.0

//! The terms in which every format describes itself and its files to the core.

mod collection;
mod context;
mod format;
mod joined;
mod media;
mod options;
mod probe;
mod reader;
mod run;
mod sound;
mod video;

pub use self::collection::{Collection, unless_damaged};
pub use self::context::{Context, Place};
pub use self::format::Format;
pub use self::joined::Joined;
pub use self::media::{About, Film, Media, Sequel};
pub use self::options::{Options, Property};
pub use self::probe::{Claim, Probe, is_customary_rate};
pub use self::reader::Reader;
pub use self::run::{Planes, Run};
pub use self::sound::{Instrument, LoopMode, Runs, Sound};
pub use self::video::{Frames, Video, VideoForm};
