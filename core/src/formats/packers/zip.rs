// SPDX-License-Identifier: MPL-2.0

//! ZIP archives, also those that unpack themselves. No typefinder claims one.

use std::io::{Cursor, Read};

use flate2::bufread::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use crate::codecs::audio::guard::guarded;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::detect::search;
use crate::media::archive::{Directory, Storage};
use crate::media::{Claim, Context, Format, Media, Probe, text};
use crate::source::unpacked::Unpacker;
use crate::source::{self, Reader, Source};

pub static FORMAT: Format = Format {
    extensions: &["zip"],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, b"PK\x03\x04"))),
    is_recent: true,
    ..Format::new("ZIP", open)
};

pub static SELF_UNPACKING: Format = Format {
    extensions: &["exe"],
    probe: Some(|probe| Claim::Likely.when(probe.has(0, b"MZ") && !probe.may_wait && ends_as_zip(probe).is_some())),
    is_never_member: true,
    is_recent: true,
    was_searched: true,
    ..Format::new("Self-unpacking ZIP", open_program)
};

/// A program that only handles ZIP files has the signature too, but not at its end.
fn ends_as_zip(probe: &Probe) -> Option<()> {
    const RECORD: usize = 22;
    /// For a comment, and for padding or a certificate.
    const REACH: u64 = 66 << 10;
    let length = probe.size?.min(REACH);
    let tail = probe.bytes(probe.size? - length, length as usize)?;
    let record =
        tail.get(memchr::memmem::rfind(&tail, b"PK\x05\x06\0\0\0\0")?..).filter(|record| record.len() >= RECORD)?;
    let mut fields = Fields::little(record);
    let (on_this_disk, in_all) = (fields.skip(8).u16(), fields.u16());
    (in_all > 0 && on_this_disk == in_all).then_some(())
}

/// A game's own program may have sounds outside the ZIP that it carries.
fn open_program(source: &Source, context: &Context) -> Result<Media> {
    match open(source, context) {
        Ok(media) if media.is_of_use() => Ok(media),
        Err(error) if !error.is_local() => Err(error),
        nothing => search::salvage(source, context)?.map_or(nothing, Ok),
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    super::open_as_folder(source, context, list)
}

fn convert_error(error: ZipError, source: &Source) -> Error {
    match error {
        ZipError::Io(error) => source::from_io(error, source),
        ZipError::UnsupportedArchive(what) => Error::unsupported(format!("a ZIP ({what})")),
        other => source.malformed(format!("a ZIP that is cut or damaged ({other})"), 0),
    }
}

fn list(directory: &mut Directory) -> Result<()> {
    let source = directory.source;
    let mut archive = ZipArchive::new(Reader::new(source.clone())).map_err(|error| convert_error(error, source))?;
    for index in 0..archive.len() {
        let whole = archive.clone();
        let file = archive.by_index_raw(index).map_err(|error| convert_error(error, source));
        let Some(file) = source.end_at_damage(file.map(Some))? else { continue };
        let name = text::tidy(file.name().unwrap_or_else(|_| String::from_utf8_lossy(file.name_raw())).chars());
        // macOS keeps each file's icon and the like under the same name in there.
        if file.is_dir() || file.size() == 0 || name.split(['/', '\\']).any(|folder| folder == "__MACOSX") {
            continue;
        }
        let size = file.size();
        let storage = match file.compression() {
            _ if file.encrypted() => Storage::Unsupported("an encrypted member".into()),
            CompressionMethod::Stored => Storage::Plain,
            CompressionMethod::DEFLATE => {
                let unpacker = Unpacker::new(|packed| Ok(Box::new(DeflateDecoder::new(Reader::new(packed.clone())))));
                Storage::Streamed { unpacker: unpacker.checked_by(file.crc32()), size }
            }
            CompressionMethod::Shrink | CompressionMethod::Reduce(_) | CompressionMethod::Implode => {
                Storage::Streamed { unpacker: of_pkzip_1(whole, index, size), size }
            }
            other => Storage::Unsupported(format!("a member packed with {}", method_name(other)).into()),
        };
        let start = file.data_start().unwrap_or(0).min(directory.size);
        directory.add(&name, start, file.compressed_size().min(directory.size), storage)?;
    }
    Ok(())
}

fn method_name(method: CompressionMethod) -> String {
    match method {
        CompressionMethod::DEFLATE64 => "Deflate64".into(),
        CompressionMethod::BZIP2 => "bzip2".into(),
        CompressionMethod::LZMA => "LZMA".into(),
        other => format!("the method {other}"),
    }
}

/// The crate unpacks these in one go.
fn of_pkzip_1(archive: ZipArchive<Reader>, index: usize, size: u64) -> Unpacker {
    Unpacker::new(move |packed| {
        packed.charge(size)?;
        let (mut archive, mut bytes) = (archive.clone(), Vec::new());
        let unpack = || Ok::<_, ZipError>(archive.by_index(index)?.take(size + 1).read_to_end(&mut bytes)?);
        let unpacked = guarded(unpack);
        packed.cancellable().check()?;
        unpacked.map_err(|why| packed.malformed(format!("packed data that does not unpack ({why})"), 0))?;
        Ok(Box::new(Cursor::new(bytes)))
    })
}
