// SPDX-License-Identifier: MPL-2.0

//! The list of an archive's members, and help with reading it.

use std::borrow::Cow;
use std::ops::Range;

use bytes::Bytes;

use crate::codecs::compression::Compression;
use crate::error::Result;
use crate::limits;
use crate::media::{Context, Format, text};
use crate::source::Source;
use crate::source::unpacked::Unpacker;

pub const LONGEST_NAME: usize = 255;

#[derive(Clone)]
pub enum Storage {
    Plain,
    /// Plain, unless it starts with a RefPack header.
    MaybeRefPack,
    Packed {
        compression: Compression,
        size: u64,
    },
    Streamed {
        unpacker: Unpacker,
        size: u64,
    },
    /// Plain, in a format that nothing but its name reveals.
    Headerless(&'static Format),
    Unsupported(Cow<'static, str>),
    Damaged(&'static str),
}

pub struct Member {
    pub name: String,
    pub bytes: Range<u64>,
    pub storage: Storage,
    /// In an archive of hashes.
    pub id: Option<u32>,
    /// Where `name` is only a hash.
    pub hashed: Option<Box<Hashed>>,
}

pub struct Hashed {
    /// From a list, if one has it.
    pub name: Option<String>,
}

pub type Identify = fn(&Source, &Context) -> Result<Option<&'static Format>>;

pub struct Directory<'a> {
    pub source: &'a Source,
    pub context: &'a Context<'a>,
    pub size: u64,
    /// Where [`Directory::read`] and [`Directory::read_name`] go on.
    pub offset: u64,
    pub members: Vec<Member>,
    pub comment: Option<String>,
    /// For an archive of hashes: what a member would be called that has a name.
    pub hash_names: Option<fn(&str) -> Vec<String>>,
    /// For a file system, whose files are known as those on disk are, and not by content alone.
    pub identify_file: Option<Identify>,
}

impl<'a> Directory<'a> {
    pub(super) fn new(source: &'a Source, context: &'a Context<'a>) -> Result<Self> {
        let size = source.collect()?;
        Ok(Self {
            source,
            context,
            size,
            offset: 0,
            members: Vec::new(),
            comment: None,
            hash_names: None,
            identify_file: None,
        })
    }

    pub fn read(&mut self, length: usize) -> Result<Bytes> {
        let bytes = self.source.read_exact(self.offset, length, "the directory")?;
        self.offset += length as u64;
        Ok(bytes)
    }

    /// A DOS name that ends with a NUL.
    pub fn read_name(&mut self) -> Result<String> {
        Ok(text::dos(&self.read_until_nul(LONGEST_NAME)?))
    }

    /// Without the NUL.
    pub fn read_until_nul(&mut self, longest: usize) -> Result<Bytes> {
        let bytes = self.source.read(self.offset, longest + 1)?;
        let Some(length) = memchr::memchr(0, &bytes) else {
            return Err(if bytes.len() <= longest {
                self.source.truncated("the directory", self.offset)
            } else {
                self.source.malformed("a name without an end", self.offset)
            });
        };
        self.offset += length as u64 + 1;
        Ok(bytes.slice(..length))
    }

    /// A name of a stated length.
    pub fn read_counted_name(&mut self, length: u64) -> Result<String> {
        if length > LONGEST_NAME as u64 + 1 {
            return Err(self.source.malformed(format!("a name of {length} bytes"), self.offset));
        }
        Ok(text::dos(&self.read(length as usize)?))
    }

    pub fn add(&mut self, name: &str, offset: u64, size: u64, storage: Storage) -> Result<()> {
        let listed = &self.context.archives.members;
        listed.set(listed.get() + 1);
        limits::MEMBERS.check(listed.get())?;
        self.members.push(Member {
            name: name.replace('\\', "/"),
            bytes: offset..offset + size,
            storage,
            id: None,
            hashed: None,
        });
        Ok(())
    }
}
