// SPDX-License-Identifier: MPL-2.0

//! EALayer3 is layer 3 taken apart: each granule is a record with all its own data. Here they become frames again.

use std::io;

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};

use super::{GRANULE_SAMPLES, MPEG_1, Shape, Variant};
use crate::fields::Fields;

pub const GRANULE_RECORD: u8 = 0x00;
pub const PCM_RECORD: u8 = 0xEE;
/// Enough to tell any record's length.
pub const LONGEST_HEADER: usize = 20;

const HIGHEST_BITRATE: u8 = 14;
/// The first byte, the four fields of a frame's header, and the granule's number.
const LEAD_BITS: u32 = 17;
const MAIN_LENGTH_BITS: u32 = 12;

type Writer<'a> = BitWriter<&'a mut Vec<u8>, BigEndian>;

/// Where the parts of a granule's record are, in bits.
#[derive(Clone, Copy)]
pub struct Granule {
    pub shape: Shape,
    pub is_second: bool,
    scale_selection: u32,
    side_information: u32,
    main_data: u32,
}

fn side_bits(shape: Shape) -> u32 {
    if shape.version == MPEG_1 { 59 } else { 63 }
}

impl Granule {
    pub fn parse(record: &[u8]) -> Option<Self> {
        let &[GRANULE_RECORD, fields @ 1..=0xFF, third, ..] = record else { return None };
        let shape = Shape::new(Variant::EaLayer3, fields >> 6, fields >> 4 & 3, fields >> 2 & 3)?;
        let (is_second, channels) = (shape.version == MPEG_1 && third >= 0x80, shape.channels as u32);
        let scale_selection = if is_second { 4 * channels } else { 0 };
        let (mut bits, mut main_data) = (BitReader::endian(record, BigEndian), 0);
        for channel in 0..channels {
            bits.skip(if channel == 0 { LEAD_BITS + scale_selection } else { side_bits(shape) - MAIN_LENGTH_BITS })
                .ok()?;
            main_data += bits.read_var::<u32>(MAIN_LENGTH_BITS).ok()?;
        }
        Some(Self { shape, is_second, scale_selection, side_information: channels * side_bits(shape), main_data })
    }

    pub fn bytes(self) -> usize {
        (LEAD_BITS + self.scale_selection + self.side_information + self.main_data).div_ceil(8) as usize
    }
}

pub fn pcm_record_bytes(record: &[u8], channels: usize) -> usize {
    5 + 2 * channels * usize::from(Fields::big(record).skip(3).u16())
}

/// Lays the PCM records that follow a granule's own over its decoded `samples`.
pub fn apply_pcm(records: &[u8], channels: usize, samples: &mut [i16]) {
    let mut input = Fields::big(records);
    input.skip(Granule::parse(records).map_or(records.len(), Granule::bytes));
    while input.u8() == PCM_RECORD {
        let (back, count) = (usize::from(input.u16()), usize::from(input.u16()));
        let mut stored = Fields::big(input.take(2 * channels * count));
        if let Some(start) = (GRANULE_SAMPLES as usize).checked_sub(back).filter(|_| count <= back) {
            for sample in &mut samples[channels * start..][..channels * count] {
                *sample = stored.i16();
            }
        }
    }
}

fn copy_bits(record: &[u8], start: u32, count: u32, out: &mut Writer) -> io::Result<()> {
    let mut bits = BitReader::endian(record.get(start as usize / 8..).unwrap_or_default(), BigEndian);
    bits.skip(start % 8)?;
    for _ in 0..count / 64 {
        out.write::<64, u64>(bits.read::<64, u64>()?)?;
    }
    out.write_var(count % 64, bits.read_var::<u64>(count % 64)?)
}

/// Writes frames of the highest bit rate. A pair of granules may still be larger, so each frame's
/// main data begins as far back in the frame before it as the reservoir allows.
pub struct Rewriter {
    shape: Shape,
    /// The frame that the next one may still reach into.
    held: Vec<u8>,
    /// The bytes at its end that are unused.
    spare: usize,
}

impl Rewriter {
    /// It holds a silent frame, which leaves a decoder as it was.
    pub fn new(shape: Shape) -> Self {
        let mut rewriter = Self { shape, held: Vec::new(), spare: 0 };
        // Without granules nothing can fail.
        let _ = rewriter.add(&[]);
        rewriter
    }

    /// Takes the records of a frame, and gives the frame before it. A missing granule is silent.
    pub fn add(&mut self, records: &[Vec<u8>]) -> io::Result<Vec<u8>> {
        let (shape, is_mpeg_1) = (self.shape, self.shape.version == MPEG_1);
        let granules: Vec<_> =
            records.iter().filter_map(|record| Some((Granule::parse(record)?, &record[..]))).collect();
        let back = self.spare.min(if is_mpeg_1 { 511 } else { 255 });
        let mode = records.first().map_or(if shape.channels == 1 { 0xC0 } else { 0 }, |record| record[1] << 4);
        let mut frame = vec![0xFF, 0xE3 | shape.version << 3, HIGHEST_BITRATE << 4 | shape.rate_index << 2 | 2, mode];
        let header_bytes = frame.len() + [[9, 17], [17, 32]][usize::from(is_mpeg_1)][shape.channels - 1];

        let (mut main_data, channels) = (Vec::new(), shape.channels as u32);
        let (mut side, mut main) =
            (BitWriter::endian(&mut frame, BigEndian), BitWriter::endian(&mut main_data, BigEndian));
        side.write_var(if is_mpeg_1 { 9 } else { 8 }, back as u32)?;
        side.pad(if is_mpeg_1 { 7 - 2 * channels } else { channels })?;
        match granules[..] {
            [_, (second, record)] => copy_bits(record, LEAD_BITS, second.scale_selection, &mut side)?,
            _ if is_mpeg_1 => side.pad(4 * channels)?,
            _ => {}
        }
        for &(granule, record) in &granules {
            let start = LEAD_BITS + granule.scale_selection;
            copy_bits(record, start, granule.side_information, &mut side)?;
            copy_bits(record, start + granule.side_information, granule.main_data, &mut main)?;
        }
        side.byte_align().and(main.byte_align())?;

        let (early, late) = main_data.split_at(back.min(main_data.len()));
        let size = shape.frame_bytes(HIGHEST_BITRATE, true);
        self.spare = (size - header_bytes)
            .checked_sub(late.len())
            .ok_or_else(|| io::Error::other("its granules are too large"))?;
        let start = self.held.len() - back;
        self.held[start..][..early.len()].copy_from_slice(early);
        frame.resize(header_bytes, 0);
        frame.extend_from_slice(late);
        frame.resize(size, 0);
        Ok(std::mem::replace(&mut self.held, frame))
    }
}
