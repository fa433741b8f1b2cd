// SPDX-License-Identifier: MPL-2.0

//! What all archives share. A format only lists its members; [`open`] turns the list into a timeline.

mod directory;
mod folder;
mod listed;
mod members;
pub mod repack;

pub(crate) use self::directory::{Directory, Hashed, LONGEST_NAME, Storage};
pub use self::listed::{Holds, Listed};
pub(crate) use self::members::{NAME_CHARGE, adopt, look_inside, open, tell_videos_apart};
