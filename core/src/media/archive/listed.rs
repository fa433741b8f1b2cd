// SPDX-License-Identifier: MPL-2.0

//! An archive's members as they are stored, for taking them out and putting others in.

use crate::error::Result;
use crate::media::{Format, Name, Sound};
use crate::source::Source;

pub struct Listed {
    /// Within its own archive.
    pub name: Name,
    /// What a MIX knows it by.
    pub id: Option<u32>,
    /// Unpacked.
    pub size: u64,
    /// Its own bytes, or why they cannot be had.
    pub file: Result<Source>,
    pub format: Option<&'static Format>,
    pub holds: Holds,
}

pub enum Holds {
    /// As far as we can tell.
    NoMedia,
    Sound(Box<Sound>),
    /// A video, a song, a bank, or a sound that we cannot decode.
    OtherMedia,
    /// In the order of the directory.
    Members {
        members: Vec<Listed>,
        /// For an index: the place of the neighbour that has their bytes.
        data_place: Option<usize>,
    },
}

impl Listed {
    pub fn members(&self) -> &[Self] {
        if let Holds::Members { members, .. } = &self.holds { members } else { &[] }
    }

    /// Its own, and those of all inside it.
    pub(crate) fn collect_names<'a>(&'a mut self, names: &mut Vec<&'a mut Name>) {
        names.push(&mut self.name);
        if let Holds::Members { members, .. } = &mut self.holds {
            for member in members {
                member.collect_names(names);
            }
        }
    }
}
