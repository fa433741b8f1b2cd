// SPDX-License-Identifier: MPL-2.0

//! Finds the MUS of each track. The games chose their names freely.

use std::ffi::OsString;
use std::path::Path;

use once_cell::unsync::OnceCell;

use super::table::Checksum;
use crate::error::{Error, Result};
use crate::media::text;
use crate::source::{Neighbour, Neighbours, Source};

/// By the MPF's name, for its first tracks.
const KNOWN: [(&str, &[&str]); 5] = [
    ("mus_ctrl", &["mus_str"]),
    ("AKA_Mus", &["Track"]),
    ("SSX4Path", &["Track"]),
    ("SSX4FE", &["TrackFE"]),
    ("SSX4", &["moments0", "main", "load_loop0"]),
];

pub struct Files<'a> {
    neighbours: &'a Neighbours,
    /// The MPF's name, without its extension.
    stem: String,
    /// That of the first track's MUS, where a wrapper has it.
    stated: Option<String>,
    by_checksum: OnceCell<Vec<(Checksum, OsString)>>,
}

fn stem_of(name: &str) -> String {
    Path::new(text::file_name(name)).file_stem().unwrap_or_default().to_string_lossy().into()
}

pub fn has_checksum(file: &Source, checksum: Checksum) -> Result<bool> {
    Ok(checksum == [0; 4] || file.read(0, checksum.len())? == checksum[..])
}

impl<'a> Files<'a> {
    pub fn new(name: &str, stated: Option<&str>, neighbours: &'a Neighbours) -> Self {
        Self { neighbours, stem: stem_of(name), stated: stated.map(stem_of), by_checksum: OnceCell::new() }
    }

    /// The likeliest first.
    fn names(&self, track: usize, bank: usize) -> Vec<String> {
        let mut stems = Vec::new();
        if track == 0 {
            stems.extend(self.stated.iter().cloned().chain([self.stem.clone(), format!("{}_main", self.stem)]));
        }
        let known = KNOWN.iter().find(|(mpf, _)| mpf.eq_ignore_ascii_case(&self.stem));
        stems.extend(known.and_then(|(_, tracks)| tracks.get(track)).map(|&stem| stem.to_owned()));
        for stem in &mut stems {
            if bank > 0 {
                stem.pop();
                *stem += &bank.to_string();
            }
            *stem += ".mus";
        }
        stems
    }

    fn list_checksums(&self) -> Result<Vec<(Checksum, OsString)>> {
        let mut listed = Vec::new();
        for name in
            self.neighbours.names()?.into_iter().filter(|name| text::has_extension(&name.to_string_lossy(), "mus"))
        {
            if let Some(file) = self.neighbours.named(&name)?
                && let Some(&checksum) = file.source.read(0, size_of::<Checksum>())?.first_chunk()
            {
                listed.push((checksum, name));
            }
        }
        Ok(listed)
    }

    pub fn find(&self, track: usize, bank: usize, checksum: Checksum) -> Result<Neighbour> {
        let names = self.names(track, bank);
        for name in &names {
            if let Some(file) = self.neighbours.named(name.as_ref())?
                && has_checksum(&file.source, checksum)?
            {
                return Ok(file);
            }
        }
        if checksum != [0; 4] {
            let listed = self.by_checksum.get_or_try_init(|| self.list_checksums())?;
            if let Some((_, name)) = listed.iter().find(|(found, _)| *found == checksum)
                && let Some(file) = self.neighbours.named(name)?
            {
                return Ok(file);
            }
        }
        let name = names.first().map_or("a MUS", String::as_str);
        Err(Error::Missing(format!("The samples of track {} are in {name}, which is not beside this file", track + 1)))
    }
}
