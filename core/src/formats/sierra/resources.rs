// SPDX-License-Identifier: MPL-2.0

//! Finds a game's audio maps: loose, or packed in its resource volume.

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;

use super::volumes::{self, AUDIO_MAP};
use crate::error::Result;
use crate::log;
use crate::source::{Neighbours, Source};

const MOST_BYTES: usize = 16 << 20;

/// By number.
#[derive(Default)]
pub struct Maps {
    pub by_number: BTreeMap<u16, Bytes>,
    bytes: usize,
}

/// A game's resource map, and the volume that it lists.
pub struct Index {
    pub map: Source,
    pub volume: Source,
}

/// `disc` is the number that ends the names of a game on several discs.
pub fn find_index(folder: &Neighbours, disc: Option<&str>) -> Result<Option<Index>> {
    let names = folder.names()?;
    let of_disc = |disc: &str| (format!("RESMAP.{disc}"), format!("RESSCI.{disc}"));
    let pairs = match disc {
        Some(disc) => vec![of_disc(disc)],
        None => {
            // Each disc of Phantasmagoria has a RESOURCE.AUD beside its own pair.
            let upper_case = names.iter().map(|name| name.to_string_lossy().to_uppercase());
            let discs: BTreeSet<_> =
                upper_case.filter_map(|name| Some(name.strip_prefix("RESMAP.")?.to_owned())).collect();
            let usual = ("RESOURCE.MAP".into(), "RESOURCE.000".into());
            [usual].into_iter().chain(discs.iter().map(|disc| of_disc(disc))).collect()
        }
    };
    let open = |wanted: &str| match names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) {
        Some(name) => folder.named(name),
        None => Ok(None),
    };
    for (map, volume) in pairs {
        if let Some((map, volume)) = open(&map)?.zip(open(&volume)?) {
            return Ok(Some(Index { map: map.source, volume: volume.source }));
        }
    }
    Ok(None)
}

impl Maps {
    /// A loose map replaces a packed one, and either replaces one that was added before.
    pub fn add_folder(&mut self, folder: &Neighbours, index: Option<Index>) -> Result<()> {
        if let Some(Index { map, volume }) = index {
            self.add_packed(&map, &volume)?;
        }
        for name in &folder.names()? {
            let number = name.to_string_lossy().to_lowercase().strip_suffix(".map").and_then(|stem| stem.parse().ok());
            if let Some(number) = number
                && !self.is_full()
                && let Some(file) = folder.named(name)?
                && let Some(map) = volumes::read_loose(&file.source, AUDIO_MAP)?
            {
                self.add(number, map);
            }
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.bytes >= MOST_BYTES
    }

    fn add(&mut self, number: u16, map: Bytes) {
        self.bytes += map.len();
        self.by_number.insert(number, map);
    }

    fn add_packed(&mut self, map: &Source, volume: &Source) -> Result<()> {
        for (id, resource) in volumes::list(map, &[AUDIO_MAP], |number| Ok((number == 0).then(|| volume.clone())))? {
            if self.is_full() {
                break;
            }
            match resource.read() {
                Err(error) if error.is_local() => log::debug!("Audio map {}: {error}", id.number),
                map => self.add(id.number, map?),
            }
        }
        Ok(())
    }
}
