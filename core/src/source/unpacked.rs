// SPDX-License-Identifier: MPL-2.0

//! Packed members, unpacked only as far as they are read.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use bytes::Bytes;
use thread_local::ThreadLocal;

use super::{Input, Source};
use crate::codecs::compression::{Compression, Step};
use crate::error::Result;
use crate::fields::Fields;
use crate::limits;

const INPUT_WINDOW: usize = 2048;

/// Holds the one member per level of nesting that a thread has unpacked at any time,
/// so that memory does not grow with the number of members.
#[derive(Default)]
pub struct Workspace([Slot; limits::NESTING.most as usize]);

impl Workspace {
    /// For the members of an archive that lies within `depth` others.
    pub(crate) fn slot(&self, depth: u64) -> Slot {
        self.0[depth as usize].clone()
    }
}

#[derive(Clone, Default)]
pub struct Slot(Arc<ThreadLocal<RefCell<Progress>>>);

#[derive(Default)]
struct Progress {
    /// Whose bytes these are.
    owner: Weak<()>,
    bytes: Vec<u8>,
    consumed: u64,
    ended: bool,
}

struct Unpacked {
    identity: Arc<()>,
    packed: Source,
    compression: Compression,
    size: u64,
    slot: Slot,
}

/// The member whose `packed` bytes come to `size`.
pub fn source(packed: Source, compression: Compression, size: u64, slot: &Slot) -> Result<Source> {
    limits::UNPACKED_MEMBER.check(size)?;
    Ok(packed.derive(Unpacked {
        identity: Arc::new(()),
        packed: packed.clone(),
        compression,
        size,
        slot: slot.clone(),
    }))
}

impl Unpacked {
    fn check_sum(&self, bytes: &[u8]) -> Result<()> {
        let offset = self.packed.size().unwrap_or(0).saturating_sub(4);
        let sum = bytes.iter().fold(0_u32, |sum, &byte| sum.wrapping_add(byte.into()));
        if sum != Fields::little(&self.packed.read(offset, 4)?).u32() {
            self.packed.warn(self.packed.malformed("packed data with a wrong checksum", offset));
        }
        Ok(())
    }

    fn unpack_more(&self, progress: &mut Progress, until: usize) -> Result<()> {
        let window = self.packed.read(progress.consumed, INPUT_WINDOW)?;
        let is_last = window.len() < INPUT_WINDOW;
        let (mut input, before) = (Fields::big(&window), progress.bytes.len());
        while !progress.ended
            && progress.bytes.len() < until
            && (is_last || input.rest().len() >= Compression::LONGEST_COMMAND)
        {
            let offset = progress.consumed + input.position() as u64;
            match self.compression.step(&mut input, &mut progress.bytes) {
                Step::More => progress.ended = is_last && input.is_empty(),
                Step::End => progress.ended = true,
                Step::BadDistance(distance) => {
                    self.packed.warn(
                        self.packed.malformed(format!("packed data that copies from {distance} bytes back"), offset),
                    );
                    progress.ended = true;
                }
            }
        }
        progress.consumed += input.position() as u64;
        if self.compression == Compression::Lzss && progress.bytes.len() as u64 >= self.size {
            self.check_sum(&progress.bytes[..self.size as usize])?;
        }
        self.packed.charge((progress.bytes.len() - before) as u64)
    }
}

impl Input for Unpacked {
    fn fetch(&self, offset: u64, need: usize, _want: usize) -> Result<Bytes> {
        let mut progress = self.slot.0.get_or_default().borrow_mut();
        let owner = Arc::downgrade(&self.identity);
        if !progress.owner.ptr_eq(&owner) {
            *progress = Progress { owner, ..Progress::default() };
        }
        if offset >= self.size {
            return Ok(Bytes::new());
        }
        let end = self.size.min(offset + need as u64) as usize;
        while !progress.ended && progress.bytes.len() < end {
            self.unpack_more(&mut progress, end)?;
        }
        Ok(Bytes::copy_from_slice(
            progress.bytes.get(offset as usize..end.min(progress.bytes.len())).unwrap_or_default(),
        ))
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}
