// SPDX-License-Identifier: MPL-2.0

//! The table of a bank. It has no signature, and the sprite tables of these games have the same extension.

use crate::fields::Fields;
use crate::media::text;

pub const LARGEST: usize = 1 << 16;
/// The first record is no member, and has only the size of all data.
pub const START: [u8; 22] = [0; 22];
const RECORD: usize = 32;

pub struct Record {
    /// Empty in Syndicate.
    pub name: String,
    pub offset: u64,
    pub size: u64,
}

pub fn parse(bytes: &[u8]) -> Option<Vec<Record>> {
    if !bytes.len().is_multiple_of(RECORD)
        || !(2 * RECORD..=LARGEST).contains(&bytes.len())
        || !bytes.starts_with(&START)
    {
        return None;
    }
    let (mut records, mut furthest) = (Vec::new(), 0);
    for mut fields in bytes.chunks(RECORD).skip(1).map(Fields::little) {
        let (name, offset, size) = (Fields::little(fields.take(18)).until(0), fields.size(), fields.skip(4).size());
        if !name.iter().all(|byte| (b' '..=b'~').contains(byte)) || size >= 1 << 24 || offset > furthest {
            return None;
        }
        furthest = furthest.max(offset + size);
        records.push(Record { name: text::dos(name), offset, size });
    }
    (1..=Fields::little(bytes).skip(26).size()).contains(&furthest).then_some(records)
}
