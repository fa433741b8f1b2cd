// SPDX-License-Identifier: MPL-2.0

//! The list of an archive's members, and help with reading it.

use std::ops::Range;

use bytes::Bytes;

use crate::codecs::compression::Compression;
use crate::error::Result;
use crate::limits;
use crate::media::{Context, Format, text};
use crate::source::Source;

pub const LONGEST_NAME: usize = 255;

#[derive(Clone, Copy)]
pub enum Storage {
    Plain,
    /// Plain, unless it starts with a RefPack header.
    MaybeRefPack,
    Packed {
        compression: Compression,
        size: u64,
    },
    /// Plain, in a format that nothing but its name reveals.
    Headerless(&'static Format),
    Unsupported(&'static str),
}

pub struct Member {
    pub name: String,
    pub bytes: Range<u64>,
    pub storage: Storage,
}

pub struct Directory<'a> {
    pub source: &'a Source,
    pub context: &'a Context<'a>,
    pub size: u64,
    /// Where [`Directory::read`] and [`Directory::read_name`] go on.
    pub offset: u64,
    pub members: Vec<Member>,
}

impl Directory<'_> {
    pub fn read(&mut self, length: usize) -> Result<Bytes> {
        let bytes = self.source.read_exact(self.offset, length, "the directory")?;
        self.offset += length as u64;
        Ok(bytes)
    }

    /// A name that ends with a NUL.
    pub fn read_name(&mut self) -> Result<String> {
        let bytes = self.source.read(self.offset, LONGEST_NAME + 1)?;
        match memchr::memchr(0, &bytes) {
            Some(length) => self.offset += length as u64 + 1,
            None if bytes.len() <= LONGEST_NAME => return Err(self.source.truncated("the directory", self.offset)),
            None => return Err(self.source.malformed("a name without an end", self.offset)),
        }
        Ok(text::dos(&bytes))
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
        self.members.push(Member { name: name.replace('\\', "/"), bytes: offset..offset + size, storage });
        Ok(())
    }
}
