// SPDX-License-Identifier: MPL-2.0

//! A video is a list of operations, in chunks.

use std::ops::Range;

use bytes::Bytes;

use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::source::Source;

const END_OF_VIDEO: u8 = 0x00;
pub const END_OF_CHUNK: u8 = 0x01;
const TIMER: u8 = 0x02;
const SOUND_SETUP: u8 = 0x03;
const PICTURE_SETUP: u8 = 0x05;
pub const WORD_FRAME: u8 = 0x06;
pub const SHOW: u8 = 0x07;
pub const SOUND: u8 = 0x08;
pub const SILENCE: u8 = 0x09;
const SCREEN: u8 = 0x0A;
pub const PALETTE_RAMPS: u8 = 0x0B;
pub const PALETTE: u8 = 0x0C;
pub const MASKED_PALETTE: u8 = 0x0D;
pub const CHANGE_MAP: u8 = 0x0E;
pub const CODE_MAP: u8 = 0x0F;
pub const CHANGED_WORD_FRAME: u8 = 0x10;
pub const CODE_FRAME: u8 = 0x11;

/// Of a chunk, and of an operation.
const HEADER: u64 = 4;

pub struct Operation {
    pub code: u8,
    version: u8,
    pub data: Range<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PictureSetup {
    pub width: u32,
    pub height: u32,
    pub fields: u16,
    pub is_true_colour: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SoundSetup {
    pub rate: u16,
    pub is_stereo: bool,
    pub has_16_bits: bool,
    pub is_dpcm: bool,
}

/// Those that have been passed.
#[derive(Debug, Default, Clone, Copy)]
pub struct Setups {
    /// A frame's microseconds.
    pub timer: Option<u32>,
    pub picture: Option<PictureSetup>,
    pub sound: Option<SoundSetup>,
    pub screen: Option<(u16, u16)>,
}

impl Setups {
    /// False if `operation` changes one.
    fn note(&mut self, operation: &Operation, data: &[u8]) -> bool {
        fn agrees<T: PartialEq + Copy>(first: &mut Option<T>, value: T) -> bool {
            *first.get_or_insert(value) == value
        }
        let (mut fields, version) = (Fields::little(data), operation.version);
        match operation.code {
            TIMER => match fields.u32().saturating_mul(fields.u16().into()) {
                0 => true,
                period => agrees(&mut self.timer, period),
            },
            SOUND_SETUP => {
                let (flags, rate) = (fields.skip(2).u16(), fields.u16());
                let is_dpcm = flags & 4 != 0 && version >= 1;
                agrees(
                    &mut self.sound,
                    SoundSetup { rate, is_stereo: flags & 1 != 0, has_16_bits: flags & 2 != 0 || is_dpcm, is_dpcm },
                )
            }
            PICTURE_SETUP => {
                let (width, height) = (8 * u32::from(fields.u16()), 8 * u32::from(fields.u16()));
                let fields_per_frame = if version >= 1 { fields.u16() } else { 1 };
                let is_true_colour = version >= 2 && fields.u16() != 0;
                agrees(&mut self.picture, PictureSetup { width, height, fields: fields_per_frame, is_true_colour })
            }
            _ => {
                self.screen.get_or_insert((fields.u16(), fields.u16()));
                true
            }
        }
    }
}

#[derive(Clone)]
pub struct Operations {
    pub source: Source,
    pub setups: Setups,
    /// What is left of the current chunk; `None` between two.
    rest: Option<u64>,
    chunk_end: u64,
    has_ended: bool,
}

impl Operations {
    pub fn new(source: &Source, first_chunk: u64) -> Self {
        Self { source: source.clone(), setups: Setups::default(), rest: None, chunk_end: first_chunk, has_ended: false }
    }

    pub fn offset(&self) -> u64 {
        self.rest.unwrap_or(self.chunk_end)
    }

    pub fn read(&self, data: &Range<u64>) -> Result<Bytes> {
        self.source.read_exact(data.start, (data.end - data.start) as usize, "a chunk")
    }

    /// Each chunk ends with [`END_OF_CHUNK`], whether or not that is stored.
    fn operation_at(&self, offset: u64) -> Result<Operation> {
        if offset + HEADER > self.chunk_end {
            return Ok(Operation { code: END_OF_CHUNK, version: 0, data: offset..offset });
        }
        let header = self.read(&(offset..offset + HEADER))?;
        let data = offset + HEADER..offset + HEADER + u64::from(Fields::little(&header).u16());
        if data.end > self.chunk_end {
            return Err(self.source.malformed("an operation that overruns its chunk", offset));
        }
        Ok(Operation { code: header[2], version: header[3], data })
    }

    /// A chunk that is cut or overrun is dropped whole, as in the games.
    fn enter_chunk(&mut self) -> Result<u64> {
        let start = self.chunk_end + HEADER;
        self.chunk_end = start + u64::from(Fields::little(&self.read(&(self.chunk_end..start))?).u16());
        if self.source.size().is_none_or(|size| self.chunk_end > size) {
            self.read(&(self.chunk_end - 1..self.chunk_end))?;
        }
        let mut operation = self.operation_at(start)?;
        while !matches!(operation.code, END_OF_VIDEO | END_OF_CHUNK) {
            operation = self.operation_at(operation.data.end)?;
        }
        Ok(start)
    }

    pub fn next(&mut self) -> Result<Option<Operation>> {
        if self.has_ended {
            return Ok(None);
        }
        let offset = self.rest.map_or_else(|| self.enter_chunk(), Ok)?;
        let operation = self.operation_at(offset)?;
        self.rest = Some(operation.data.end);
        match operation.code {
            END_OF_VIDEO => (self.has_ended, self.rest) = (true, None),
            END_OF_CHUNK => self.rest = None,
            CODE_FRAME if operation.version < 3 => {
                return Err(Error::unsupported(format!("MVE frames of version {}", operation.version)));
            }
            TIMER | SOUND_SETUP | PICTURE_SETUP | SCREEN => {
                let data = self.read(&operation.data)?;
                if !self.setups.note(&operation, &data) {
                    return Err(self.source.malformed("a change of the video's size, speed or sound", offset));
                }
            }
            _ => {}
        }
        Ok(Some(operation))
    }

    /// Goes past the next operation with `code`; false if there is none.
    pub fn pass(&mut self, code: u8) -> Result<bool> {
        while let Some(operation) = self.next()? {
            if operation.code == code {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
