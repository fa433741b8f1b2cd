// SPDX-License-Identifier: MPL-2.0

//! Rob Northen's packer. A packed file counts as the file inside, under the same name.

use std::io::Cursor;

use crate::codecs::compression::rnc;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::detect::files;
use crate::limits;
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::source::Source;
use crate::source::unpacked::{self, Slot, Stream, Unpacker};

/// No typefinder claims it, as most packed files hold no sound.
pub static FORMAT: Format = Format {
    extensions: &["rnc"],
    probe: Some(|probe| Claim::Recognised.when(is_packed(probe))),
    is_recent: true,
    ..Format::new("RNC", open)
};

const HEADER: usize = 18;

struct Header {
    method: u8,
    size: u64,
    packed_size: u64,
    checksum: u16,
    packed_checksum: u16,
}

impl Header {
    fn parse(bytes: &[u8]) -> Self {
        let mut fields = Fields::big(bytes);
        let (method, size, packed_size) = (fields.skip(3).u8(), fields.size(), fields.size());
        Self { method, size, packed_size, checksum: fields.u16(), packed_checksum: fields.u16() }
    }
}

pub fn is_packed(probe: &Probe) -> bool {
    let Header { method, size, packed_size, .. } = Header::parse(probe.head);
    let fits = probe.size.is_none_or(|file| HEADER as u64 + packed_size <= file);
    probe.has(0, b"RNC") && matches!(method, 1 | 2) && size > 0 && packed_size > 0 && fits
}

/// What is inside `file` if it is packed, and else itself.
pub fn contents(file: &Source, slot: &Slot) -> Result<Source> {
    file.collect()?;
    if !Probe::of_source(file, is_packed)? {
        return Ok(file.clone());
    }
    let head = file.read(0, HEADER + 1)?;
    match Header::parse(&head) {
        Header { method: 2, .. } => Err(Error::unsupported("a file packed with RNC's method 2")),
        _ if rnc::is_encrypted(head.get(HEADER..).unwrap_or_default()) => {
            Err(Error::unsupported("an encrypted RNC file"))
        }
        Header { size, .. } => unpacked::streamed(file.clone(), Unpacker::new(unpack), size, slot),
    }
}

fn unpack(file: &Source) -> Result<Stream> {
    let header = Header::parse(&file.read(0, HEADER)?);
    limits::UNPACKED_MEMBER.for_one_member().check(header.packed_size)?;
    file.charge(header.size)?;
    let packed = file.read(HEADER as u64, header.packed_size as usize)?;
    let unpacked =
        (rnc::checksum(&packed) == header.packed_checksum).then(|| rnc::unpack(&packed, header.size as usize));
    match unpacked.flatten().filter(|bytes| rnc::checksum(bytes) == header.checksum) {
        Some(bytes) => Ok(Box::new(Cursor::new(bytes))),
        None => Err(file.malformed("RNC data that does not unpack to its checksum", HEADER as u64)),
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    limits::NESTING.check(context.depth + 1)?;
    let inner = contents(source, &context.archives.workspace.slot(context.depth))?;
    let context = Context { depth: context.depth + 1, ..*context };
    let format =
        files::identify(&inner, &context)?.ok_or_else(|| Error::empty("the packed file is in no format of ours"))?;
    format.read(&inner, &context)
}
