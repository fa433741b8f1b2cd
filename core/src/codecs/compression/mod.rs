// SPDX-License-Identifier: MPL-2.0

//! General-purpose compression. That of archive members is undone one command at a time.

pub mod arj;
mod canonical;
pub(crate) mod fallout;
pub mod hsq;
pub mod lcw;
pub mod rnc;
pub mod sci;

use crate::fields::Fields;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    /// EA's LZ77 coding.
    RefPack,
    /// Harvester's.
    RunLength,
    /// Bohemia's. The sum of the unpacked bytes follows it.
    Lzss,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    More,
    End,
    /// A copy from this far back, which is before the beginning.
    BadDistance(usize),
}

impl Compression {
    pub(crate) const LONGEST_COMMAND: usize = 129;

    /// Carries out the next command.
    pub fn step(self, input: &mut Fields, out: &mut Vec<u8>) -> Step {
        let first = usize::from(input.u8());
        match self {
            Self::RefPack => return refpack_step(first, input, out),
            Self::Lzss => return lzss_step(first, input, out),
            Self::RunLength if first <= 0x80 => out.extend_from_slice(input.take(first)),
            Self::RunLength => out.extend(input.take(1).iter().cycle().take(first - 0x80)),
        }
        Step::More
    }
}

/// The length of a RefPack header at the start of `bytes`, and the unpacked size.
pub(crate) fn refpack_header(bytes: &[u8]) -> Option<(u64, u64)> {
    const HAS_PACKED_SIZE: u8 = 0x01;
    const WIDE_SIZES: u8 = 0x80;
    let mut fields = Fields::big(bytes);
    let [flags, 0xFB] = fields.array() else { return None };
    let mut size = || if flags & WIDE_SIZES != 0 { fields.u32() } else { fields.u24() };
    if flags & HAS_PACKED_SIZE != 0 {
        size();
    }
    let unpacked = size().into();
    (flags & !(HAS_PACKED_SIZE | WIDE_SIZES) == 0x10 && !fields.overran()).then(|| (fields.position() as u64, unpacked))
}

fn refpack_step(first: usize, input: &mut Fields, out: &mut Vec<u8>) -> Step {
    let (literals, length, distance) = match first {
        0x00..=0x7F => (first & 3, (first >> 2 & 7) + 3, ((first & 0x60) << 3) + usize::from(input.u8()) + 1),
        0x80..=0xBF => {
            let [second, third] = input.array().map(usize::from);
            (second >> 6, (first & 0x3F) + 4, ((second & 0x3F) << 8) + third + 1)
        }
        0xC0..=0xDF => {
            let [second, third, fourth] = input.array().map(usize::from);
            (first & 3, ((first & 0x0C) << 6) + fourth + 5, ((first & 0x10) << 12) + (second << 8) + third + 1)
        }
        0xE0..=0xFB => (((first & 0x1F) + 1) * 4, 0, 0),
        _ => (first & 3, 0, 0),
    };
    out.extend_from_slice(input.take(literals));
    if input.overran() || first >= 0xFC {
        return Step::End;
    }
    let Some(start) = out.len().checked_sub(distance) else { return Step::BadDistance(distance) };
    repeat_from(out, start, length);
    Step::More
}

/// The eight items that `flags` describe.
fn lzss_step(flags: usize, input: &mut Fields, out: &mut Vec<u8>) -> Step {
    const WINDOW: usize = 4096;
    for item in 0..8 {
        if flags >> item & 1 != 0 {
            out.extend_from_slice(input.take(1));
            continue;
        }
        let &[low, high] = input.take(2) else { return Step::End };
        let distance = match usize::from(low) | usize::from(high >> 4) << 8 {
            0 => WINDOW,
            distance => distance,
        };
        for _ in 0..(high & 15) + 3 {
            // What lies before the beginning is spaces.
            out.push(out.len().checked_sub(distance).map_or(b' ', |from| out[from]));
        }
    }
    Step::More
}

/// Up to `size` bytes in all. `None` if `distance` leads before the beginning.
#[inline]
fn copy_back(out: &mut Vec<u8>, distance: usize, length: usize, size: usize) -> Option<()> {
    let start = out.len().checked_sub(distance).filter(|&start| start < out.len())?;
    let length = length.min(size - out.len());
    if distance == 1 {
        out.resize(out.len() + length, out[start]);
    } else {
        repeat_from(out, start, length);
    }
    Some(())
}

/// Appends `length` bytes as if copied one by one from `start`, which must lie within `out`.
#[inline]
pub(crate) fn repeat_from(out: &mut Vec<u8>, start: usize, length: usize) {
    let end = out.len() + length;
    while out.len() < end {
        out.extend_from_within(start..start + (out.len() - start).min(end - out.len()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpack(compression: Compression, bytes: &[u8]) -> (Vec<u8>, Step) {
        let (mut input, mut out, mut step) = (Fields::big(bytes), Vec::new(), Step::More);
        while step == Step::More && !input.is_empty() {
            step = compression.step(&mut input, &mut out);
        }
        (out, step)
    }

    #[test]
    fn every_refpack_command() {
        let packed = b"\xE0abcd\x09\x01e\x80\x40\x09f\xC1\x00\x00\x00g\xFEhi";
        assert_eq!(unpack(Compression::RefPack, packed), (b"abcdedededfbcdegggggghi".to_vec(), Step::End));
    }

    #[test]
    fn refpack_refuses_a_copy_from_before_the_beginning() {
        assert_eq!(unpack(Compression::RefPack, b"\x01\x01a").1, Step::BadDistance(2));
    }

    #[test]
    fn lzss_copies_overlap_and_may_start_before_the_beginning() {
        assert_eq!(unpack(Compression::Lzss, b"\x16\x01\x01AB\x02\x03!").0, b"    ABABABAB!");
    }

    #[test]
    fn run_lengths() {
        assert_eq!(unpack(Compression::RunLength, b"\x02ab\x83c").0, b"abccc");
    }
}
