// SPDX-License-Identifier: MPL-2.0

//! The index of a MIX archive, plain or encrypted.

use bytes::Bytes;

use super::key;
use super::key::Cipher;
use crate::fields::Fields;
use crate::media::Probe;

const HAS_CHECKSUM: u16 = 1;
const IS_ENCRYPTED: u16 = 2;
const CHECKSUM: u64 = 20;
const COUNTS: usize = 6;
const ENTRY: usize = 12;
/// Members may be padded to a multiple of this.
pub const ALIGNMENT: u64 = 16;

pub struct Entry {
    pub id: u32,
    pub offset: u64,
    pub size: u64,
}

impl Entry {
    pub fn end(&self) -> u64 {
        self.offset + self.size
    }
}

pub struct Index {
    /// Where the count is: after the flags and the key, if it has those.
    pub start: u64,
    pub has_checksum: bool,
    pub cipher: Option<Box<Cipher>>,
    pub count: usize,
    pub body: u64,
    pub body_size: u64,
    /// Where the file should end.
    pub end: u64,
    pub entries: Vec<Entry>,
}

impl Index {
    /// Reads up to `most` entries.
    pub fn read(probe: &Probe, most: usize) -> Option<Self> {
        let head = probe.bytes(0, 4)?;
        let mut fields = Fields::little(&head);
        let (flags, mut start): (u16, u64) = if fields.u16() == 0 { (fields.u16(), 4) } else { (0, 0) };
        if flags > HAS_CHECKSUM | IS_ENCRYPTED {
            return None;
        }
        let mut cipher = None;
        if flags & IS_ENCRYPTED != 0 {
            (probe.charge)(key::CHARGE);
            cipher = Some(Box::new(Cipher::new(&probe.bytes(start, key::KEY_AREA)?)?));
            start += key::KEY_AREA as u64;
        }
        let stored_length =
            |entries: usize| (COUNTS + ENTRY * entries).next_multiple_of(cipher.as_ref().map_or(1, |_| key::BLOCK));
        let read_index = |entries: usize| -> Option<Bytes> {
            let bytes = probe.bytes(start, stored_length(entries))?;
            Some(cipher.as_ref().map_or(bytes.clone(), |cipher| cipher.decrypt(&bytes).into()))
        };

        let count = usize::from(Fields::little(&read_index(0)?).u16());
        let bytes = read_index(count.min(most))?;
        let mut fields = Fields::little(&bytes);
        let body_size = fields.skip(2).size();
        let entries = (0..count.min(most))
            .map(|_| Entry { id: fields.u32(), offset: fields.size(), size: fields.size() })
            .collect();
        let body = start + stored_length(count) as u64;
        let has_checksum = flags & HAS_CHECKSUM != 0;
        let end = body + body_size + if has_checksum { CHECKSUM } else { 0 };
        Some(Self { start, has_checksum, cipher, count, body, body_size, end, entries })
    }

    /// The bytes after the index, in a file of `size`.
    pub fn room(&self, size: Option<u64>) -> u64 {
        size.unwrap_or(u32::MAX.into()).saturating_sub(self.body)
    }

    /// Mods "protect" an archive from editors with a false size for its body, and with junk entries.
    /// Its ids still rise, as the game needs them to, and most of its entries lie in the file.
    pub fn may_be_protected(&self, size: Option<u64>) -> bool {
        const LEAST_MEMBER: u64 = 32;
        let real = self.entries.iter().filter(|entry| entry.size >= LEAST_MEMBER && entry.end() <= self.room(size));
        let ids: Vec<_> = real.map(|entry| entry.id.cast_signed()).collect();
        let falls = ids.windows(2).filter(|pair| pair[0] >= pair[1]).count();
        !ids.is_empty() && 2 * ids.len() >= self.entries.len() && 4 * falls < ids.len()
    }

    /// In an honest archive, even a cut one, the last member ends with the body.
    pub fn has_false_body_size(&self) -> bool {
        !self
            .entries
            .iter()
            .any(|entry| entry.size > 0 && entry.end() <= self.body_size && self.body_size - entry.end() < ALIGNMENT)
    }
}
