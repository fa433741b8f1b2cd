// SPDX-License-Identifier: MPL-2.0

//! The directory that all of X-COM's CAT files share.

use std::ops::Range;

use crate::fields::Fields;
use crate::media::Probe;

const ENTRY: usize = 8;
const MOST_ENTRIES: usize = 4096;

pub struct Entry {
    /// Of its name's length.
    pub offset: u64,
    /// Without the name.
    pub size: u64,
}

impl Entry {
    /// `name_length` is the byte at its offset.
    pub fn data(&self, name_length: u8) -> Range<u64> {
        let start = self.offset + 1 + u64::from(name_length);
        start..start + self.size
    }
}

/// `None` unless the file begins with a directory of members in rising order.
pub fn entries(probe: &Probe) -> Option<Vec<Entry>> {
    let length = probe.fields().u32() as usize;
    if !length.is_multiple_of(ENTRY) || !(1..=MOST_ENTRIES).contains(&(length / ENTRY)) {
        return None;
    }
    let parse = |bytes: &[u8]| -> Vec<_> {
        let entries = bytes.chunks_exact(ENTRY).map(Fields::little);
        entries.map(|mut fields| Entry { offset: fields.size(), size: fields.size() }).collect()
    };
    let is_in_order =
        |entries: &[Entry]| entries.windows(2).all(|pair| pair[0].offset + pair[0].size <= pair[1].offset);
    // The head alone rules out most files.
    if !is_in_order(&parse(&probe.head[..length.min(probe.head.len())])) {
        return None;
    }
    Some(parse(&probe.bytes(0, length)?)).filter(|entries| is_in_order(entries))
}
