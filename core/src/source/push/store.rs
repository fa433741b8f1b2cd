// SPDX-License-Identifier: MPL-2.0

//! The pushed bytes that are kept, in memory or in a temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};

use bytes::Bytes;
use tempfile::SpooledTempFile;

use crate::error::Result;
use crate::limits;

const KEPT_IN_MEMORY: usize = 32 << 20;

pub struct Store {
    file: SpooledTempFile,
    start: u64,
    end: u64,
}

impl Store {
    pub fn starting_at(offset: u64) -> Self {
        Self { file: SpooledTempFile::new(KEPT_IN_MEMORY), start: offset, end: offset }
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        limits::KEPT_INPUT.check(self.end - self.start + bytes.len() as u64)?;
        self.file.seek(SeekFrom::End(0))?;
        self.file.write_all(bytes)?;
        self.end += bytes.len() as u64;
        Ok(())
    }

    /// Up to `length` bytes. `offset` must not be before the start.
    pub fn read(&mut self, offset: u64, length: usize) -> Result<Bytes> {
        let mut bytes = vec![0; self.end.saturating_sub(offset).min(length as u64) as usize];
        if !bytes.is_empty() {
            self.file.seek(SeekFrom::Start(offset - self.start))?;
            self.file.read_exact(&mut bytes)?;
        }
        Ok(bytes.into())
    }

    pub fn drop_before(&mut self, offset: u64) -> Result<()> {
        let mut rest = SpooledTempFile::new(KEPT_IN_MEMORY);
        self.file.seek(SeekFrom::Start(offset - self.start))?;
        io::copy(&mut self.file, &mut rest)?;
        (self.file, self.start) = (rest, offset);
        Ok(())
    }
}
