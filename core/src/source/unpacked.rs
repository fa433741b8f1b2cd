// SPDX-License-Identifier: MPL-2.0

//! Packed members, unpacked only as far as they are read.

use std::cell::RefCell;
use std::io::Read;
use std::sync::{Arc, Weak};

use bytes::Bytes;
use thread_local::ThreadLocal;

use super::{Input, Source};
use crate::codecs::compression::{Compression, Step};
use crate::error::Result;
use crate::fields::Fields;
use crate::limits;

const INPUT_WINDOW: usize = 2048;
/// A stream is read in steps that are as long as all before them, within these bounds.
const STREAM_STEPS: (usize, usize) = (256, 1 << 20);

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
    stream: Option<Stream>,
    ended: bool,
}

pub type Stream = Box<dyn Read + Send>;
type OpenStream = dyn Fn(&Source) -> Result<Stream> + Send + Sync;

/// How to unpack a member from its beginning.
#[derive(Clone)]
pub struct Unpacker {
    open: Arc<OpenStream>,
    crc32: Option<u32>,
}

impl Unpacker {
    /// `open` gets the packed bytes.
    pub fn new(open: impl Fn(&Source) -> Result<Stream> + Send + Sync + 'static) -> Self {
        Self { open: Arc::new(open), crc32: None }
    }

    pub fn checked_by(self, crc32: u32) -> Self {
        Self { crc32: Some(crc32), ..self }
    }
}

enum Method {
    Commands(Compression),
    Stream(Unpacker),
}

struct Unpacked {
    identity: Arc<()>,
    packed: Source,
    method: Method,
    size: u64,
    slot: Slot,
}

/// The member whose `packed` bytes come to `size`.
pub fn source(packed: Source, compression: Compression, size: u64, slot: &Slot) -> Result<Source> {
    limits::UNPACKED_MEMBER.check(size)?;
    Ok(Unpacked::source(packed, Method::Commands(compression), size, slot))
}

/// As [`source`]. A member that is too large costs only itself, since people zip whole discs.
pub fn streamed(packed: Source, unpacker: Unpacker, size: u64, slot: &Slot) -> Result<Source> {
    limits::UNPACKED_MEMBER.for_one_member().check(size)?;
    Ok(Unpacked::source(packed, Method::Stream(unpacker), size, slot))
}

impl Unpacked {
    fn source(packed: Source, method: Method, size: u64, slot: &Slot) -> Source {
        packed.clone().derive(Self { identity: Arc::new(()), packed, method, size, slot: slot.clone() })
    }

    fn read_more(&self, unpacker: &Unpacker, progress: &mut Progress) -> Result<()> {
        let mut stream = progress.stream.take().map_or_else(|| (unpacker.open)(&self.packed), Ok)?;
        let before = progress.bytes.len();
        let step = before.clamp(STREAM_STEPS.0, STREAM_STEPS.1).min(self.size as usize - before);
        self.packed.charge(step as u64)?;
        progress.bytes.reserve(step);
        let read = stream.by_ref().take(step as u64).read_to_end(&mut progress.bytes);
        if read.map_err(|error| super::from_io(error, &self.packed))? < step {
            return Err(self.packed.truncated("packed data", self.packed.size().unwrap_or(0)));
        }
        if progress.bytes.len() < self.size as usize {
            progress.stream = Some(stream);
        } else if unpacker.crc32.is_some_and(|stated| stated != crc32fast::hash(&progress.bytes)) {
            return Err(self.packed.malformed("packed data with a wrong checksum", 0));
        }
        Ok(())
    }

    fn check_sum(&self, bytes: &[u8]) -> Result<()> {
        let offset = self.packed.size().unwrap_or(0).saturating_sub(4);
        let sum = bytes.iter().fold(0_u32, |sum, &byte| sum.wrapping_add(byte.into()));
        if sum != Fields::little(&self.packed.read(offset, 4)?).u32() {
            self.packed.warn(self.packed.malformed("packed data with a wrong checksum", offset));
        }
        Ok(())
    }

    fn unpack_more(&self, compression: Compression, progress: &mut Progress, until: usize) -> Result<()> {
        let window = self.packed.read(progress.consumed, INPUT_WINDOW)?;
        let is_last = window.len() < INPUT_WINDOW;
        let (mut input, before) = (Fields::big(&window), progress.bytes.len());
        while !progress.ended
            && progress.bytes.len() < until
            && (is_last || input.rest().len() >= Compression::LONGEST_COMMAND)
        {
            let offset = progress.consumed + input.position() as u64;
            match compression.step(&mut input, &mut progress.bytes) {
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
        if compression == Compression::Lzss && progress.bytes.len() as u64 >= self.size {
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
            match &self.method {
                Method::Commands(compression) => self.unpack_more(*compression, &mut progress, end)?,
                Method::Stream(unpacker) => match self.read_more(unpacker, &mut progress) {
                    Ok(()) => {}
                    Err(damage) if damage.is_local() && !progress.bytes.is_empty() => {
                        self.packed.warn(damage);
                        progress.ended = true;
                    }
                    Err(error) => {
                        // The stream is lost, so the next read begins anew.
                        *progress = Progress::default();
                        return Err(error);
                    }
                },
            }
        }
        Ok(Bytes::copy_from_slice(
            progress.bytes.get(offset as usize..end.min(progress.bytes.len())).unwrap_or_default(),
        ))
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}
