// SPDX-License-Identifier: MPL-2.0

//! Bohemia's PBO archives.

mod writer;

use crate::codecs::compression::Compression;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::archive::repack::Repacker;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};
use crate::source::padding;

pub static PBO: Format = Format {
    caps: Some("application/x-bohemia-pbo"),
    extensions: &["pbo", "ifa"],
    probe: Some(probe),
    repacker: Some(Repacker { list, write: writer::write }),
    ..Format::new("Bohemia PBO", |source, context| archive::open(source, context, list))
};

/// An entry without a name, which leads the properties.
const VERSION_ENTRY: &[u8; 21] = b"\0sreV\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
const ENTRY: usize = 20;
const LONGEST_NAME: usize = 511;
const LONGEST_PROPERTY: usize = 4096;
const STORED: [u8; 4] = [0; 4];
const PACKED: [u8; 4] = *b"srpC";
const ENCRYPTED: [u8; 4] = *b"rcnE";
/// Nothing, the Xbox's checksum, or Arma's SHA-1.
const TRAILERS: [u64; 3] = [0, 5, 21];
/// LZSS cannot pack better than this.
const BEST_RATIO: u64 = 9;

struct Entry {
    method: [u8; 4],
    size: u64,
    reserved: u32,
    stored_size: u64,
}

impl Entry {
    fn read(fields: &mut Fields) -> Self {
        Self { method: fields.array(), size: fields.size(), reserved: fields.u32(), stored_size: fields.skip(4).size() }
    }

    fn is_sane(&self) -> bool {
        let is_stored = self.method == STORED && (self.size == 0 || self.size == self.stored_size);
        self.reserved == 0 && (is_stored || self.method == PACKED || self.method == ENCRYPTED)
    }

    fn storage(&self) -> Storage {
        match self.method {
            STORED => Storage::Plain,
            PACKED if self.size > BEST_RATIO * self.stored_size => Storage::Damaged("an impossible unpacked size"),
            PACKED => Storage::Packed { compression: Compression::Lzss, size: self.size },
            ENCRYPTED => Storage::Unsupported("encrypted members".into()),
            _ => Storage::Unsupported("members that are stored in an unknown way".into()),
        }
    }
}

/// Flashpoint's have no signature, so the list has to convince.
fn probe(probe: &Probe) -> Claim {
    if probe.has(0, VERSION_ENTRY) {
        return Claim::Certain;
    }
    let mut claim = claim_by_list(probe.head, probe.size);
    for length in [2 << 10, 32 << 10, 1 << 20] {
        if claim.is_some() {
            break;
        }
        let Some(bytes) = probe.bytes(0, probe.size.unwrap_or(u64::MAX).min(length) as usize) else { break };
        claim = claim_by_list(&bytes, probe.size);
    }
    claim.unwrap_or(Claim::No)
}

/// `None` if the list goes on beyond `bytes`.
fn claim_by_list(bytes: &[u8], file_size: Option<u64>) -> Option<Claim> {
    let (mut fields, mut count, mut dotted, mut data) = (Fields::little(bytes), 0, 0, 0);
    loop {
        let name = fields.until(0);
        if name.len() > LONGEST_NAME || name.iter().any(|&byte| byte < b' ') {
            return Some(Claim::No);
        }
        let entry = Entry::read(&mut fields);
        if fields.overran() {
            return None;
        }
        if name.is_empty() {
            break;
        }
        if !entry.is_sane() {
            return Some(Claim::No);
        }
        count += 1;
        dotted += usize::from(name.contains(&b'.'));
        data += entry.stored_size;
    }
    let end = fields.position() as u64 + data;
    let sizes_add_up =
        TRAILERS.iter().any(|trailer| file_size.is_some_and(|size| padding::ends_at(size, end + trailer)));
    if sizes_add_up && 2 * dotted > count {
        return Some(Claim::Certain);
    }
    // A name and then zeros is how TAR files, HMP songs and many pictures begin.
    Some(Claim::Possible.when(data > 0))
}

fn list(directory: &mut Directory) -> Result<()> {
    read_properties(directory)?;
    let listed = list_entries(directory);
    if listed.is_err() {
        // The data begins after the list, so without its end no member can be found.
        directory.members.clear();
    }
    let data = directory.offset;
    for member in &mut directory.members {
        member.bytes = data + member.bytes.start..data + member.bytes.end;
    }
    listed
}

/// From the start of the file up to its first member's entry.
fn read_properties(directory: &mut Directory) -> Result<()> {
    directory.offset = 0;
    if directory.source.read(0, VERSION_ENTRY.len())? != VERSION_ENTRY[..] {
        return Ok(());
    }
    directory.offset = VERSION_ENTRY.len() as u64;
    loop {
        let key = directory.read_until_nul(LONGEST_PROPERTY)?;
        if key.is_empty() {
            return Ok(());
        }
        let value = text::windows(&directory.read_until_nul(LONGEST_PROPERTY)?);
        log::debug!("PBO property {}: {value}", key.escape_ascii());
        if key.eq_ignore_ascii_case(b"encryption") && !value.is_empty() {
            return Err(Error::unsupported("an encrypted PBO"));
        }
        if key.eq_ignore_ascii_case(b"prefix") {
            directory.comment = text::non_empty(value);
        }
    }
}

/// With offsets that count from the end of the list.
fn list_entries(directory: &mut Directory) -> Result<()> {
    let mut offset = 0;
    loop {
        let name = directory.read_until_nul(LONGEST_NAME)?;
        let entry = Entry::read(&mut Fields::little(&directory.read(ENTRY)?));
        if name.is_empty() {
            return Ok(());
        }
        directory.add(&text::windows(&name), offset, entry.stored_size, entry.storage())?;
        offset += entry.stored_size;
    }
}
