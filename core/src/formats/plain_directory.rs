// SPDX-License-Identifier: MPL-2.0

//! What the plain archives of DOS games share: a header that leads to a table of entries of one size.

use std::ops::Range;

use super::detect::search;
use crate::error::Result;
use crate::fields::Fields;
use crate::limits;
use crate::media::archive::{self, Directory};
use crate::media::{Claim, Context, Media, Probe, text};
use crate::source::Source;

pub struct Layout {
    /// The table's offset and its count of entries, if the file has the signature.
    pub locate: fn(&Probe) -> Option<(u64, u64)>,
    pub entry_size: usize,
    /// Within an entry.
    pub name: Range<usize>,
}

impl Layout {
    pub fn probe(&self, probe: &Probe) -> Claim {
        const CHECKED: u64 = 16;
        let Some((offset, count @ 1..)) = (self.locate)(probe) else { return Claim::No };
        if probe.size.is_some_and(|size| offset + count * self.entry_size as u64 > size) {
            return Claim::No;
        }
        let is_within_reach = probe.size.is_some() && !probe.may_wait;
        let table =
            is_within_reach.then(|| probe.bytes(offset, count.min(CHECKED) as usize * self.entry_size)).flatten();
        let has_name = |entry: &[u8]| text::is_plausible_name(Fields::little(&entry[self.name.clone()]).until(0));
        Claim::Certain.when(table.unwrap_or_default().chunks(self.entry_size).all(has_name))
    }

    /// `add` gets each entry's name and fields. The directory's offset starts at the end of the table.
    pub fn open(
        &self,
        source: &Source,
        context: &Context,
        add: impl Fn(&mut Directory, &str, Fields) -> Result<()>,
    ) -> Result<Media> {
        let size = source.collect()?;
        let table = Probe::of_source(source, self.locate)?;
        let Some((offset, count)) = table.filter(|(offset, count)| offset + count * self.entry_size as u64 <= size)
        else {
            source.warn(source.truncated("the directory", size));
            return search::all_of(source, context);
        };
        limits::MEMBERS.check(count)?;
        archive::open(source, context, |directory| {
            directory.offset = offset;
            for entry in directory.read(count as usize * self.entry_size)?.chunks(self.entry_size) {
                add(directory, &text::dos(&entry[self.name.clone()]), Fields::little(entry))?;
            }
            Ok(())
        })
    }
}

/// For a table that follows its count at `offset`. Where that has not arrived, one entry is assumed.
pub fn after_count(probe: &Probe, offset: u64) -> Option<(u64, u64)> {
    if probe.size.is_none() || probe.may_wait {
        return Some((offset + 4, 1));
    }
    Some((offset + 4, Fields::little(&probe.bytes(offset, 4)?).size()))
}
