// SPDX-License-Identifier: MPL-2.0

//! The packers of Sierra's resource volumes. Each gives `size` bytes, or `None` for damage.

use bitstream_io::{BigEndian, BitRead, BitReader, LittleEndian};

use super::{canonical, copy_back, repeat_from};
use crate::codecs::video::bits::HighFirst;

pub fn unpack_lzs(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    const LITERAL_BITS: u32 = 9;
    /// So many fit in what one peek makes available.
    const GROUP: u32 = 6;
    let (mut bits, mut out) = (HighFirst::new(packed), Vec::with_capacity(size.min(1 << 20) + GROUP as usize));
    while out.len() < size {
        // Robot's cels are mostly literals. Those before the first set flag are taken together.
        let window = bits.peek();
        let flags = (0..GROUP).fold(0, |mask, index| mask | 1 << (63 - LITERAL_BITS * index));
        let room = (size - out.len()).min(GROUP as usize) as u32;
        let literals = ((window & flags).leading_zeros() / LITERAL_BITS).min(room);
        let start = out.len();
        out.extend_from_slice(&[1, 2, 3, 4, 5, 6].map(|place| (window >> (64 - LITERAL_BITS * place)) as u8));
        out.truncate(start + literals as usize);
        bits.skip(LITERAL_BITS * literals);
        if literals < GROUP && out.len() < size {
            let width = if bits.unsigned(2) == 0b11 { 7 } else { 11 };
            let distance = bits.unsigned(width) as usize;
            copy_back(&mut out, distance, lzs_length(&mut bits), size)?;
        }
        bits.check().ok()?;
    }
    Some(out)
}

#[inline(always)]
fn lzs_length(bits: &mut HighFirst) -> usize {
    let mut length = 2 + bits.unsigned(2) as usize;
    if length == 5 {
        length += bits.unsigned(2) as usize;
    }
    let mut goes_on = length == 8;
    while goes_on {
        let more = bits.unsigned(4) as usize;
        length += more;
        goes_on = more == 15;
    }
    length
}

const LENGTH_CODE_BITS: [u8; 16] = [3, 2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 7, 7];
/// How many distance symbols have codes of 1 bit, 2 bits, and so on. They are in that order.
const DISTANCE_CODES: [usize; 8] = [0, 1, 0, 2, 4, 15, 26, 16];

/// Its bits are stored inverted.
fn read_code(counts: &[usize; 8], mut bit: impl FnMut() -> Option<usize>) -> Option<usize> {
    canonical::read_place(counts, || Some(bit()? ^ 1))
}

/// PKWARE's "implode", with plain literals.
pub fn unpack_dcl(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let [0, window_bits @ 4..=6, data @ ..] = packed else { return None };
    let length_codes =
        [1, 2, 3, 4, 5, 6, 7, 8].map(|width| LENGTH_CODE_BITS.iter().filter(|&&bits| bits == width).count());
    let mut length_symbols: [usize; 16] = std::array::from_fn(|symbol| symbol);
    length_symbols.sort_by_key(|&symbol| LENGTH_CODE_BITS[symbol]);

    let mut reader = BitReader::endian(data, LittleEndian);
    let mut bits = |count: usize| reader.read_var::<u16>(count as u32).ok().map(usize::from);
    let mut out = Vec::new();
    while out.len() < size {
        if bits(1)? == 0 {
            out.push(bits(8)? as u8);
            continue;
        }
        let length = match length_symbols[read_code(&length_codes, || bits(1))?] {
            symbol @ ..8 => symbol + 2,
            symbol => 8 + (1 << (symbol - 7)) + bits(symbol - 7)?,
        };
        let low_bits = if length == 2 { 2 } else { usize::from(*window_bits) };
        let distance = (read_code(&DISTANCE_CODES, || bits(1))? << low_bits) + bits(low_bits)? + 1;
        copy_back(&mut out, distance, length, size)?;
    }
    Some(out)
}

/// The bits are read from the bottom.
pub fn unpack_first_lzw(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    unpack_lzw(BitReader::endian(packed, LittleEndian), 0, size)
}

/// The bits are read from the top, and the codes widen one earlier.
pub fn unpack_second_lzw(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    unpack_lzw(BitReader::endian(packed, BigEndian), 1, size)
}

fn unpack_lzw(mut reader: impl BitRead, earliness: usize, size: usize) -> Option<Vec<u8>> {
    const RESET: usize = 0x100;
    const END: usize = 0x101;
    // Where the output of each code since the last reset begins.
    let (mut out, mut starts) = (Vec::new(), Vec::new());
    while out.len() < size {
        let width = (END + starts.len() + earliness).ilog2().min(11) + 1;
        let (code, start) = (usize::from(reader.read_var::<u16>(width).ok()?), out.len());
        match code {
            ..RESET => out.push(code as u8),
            RESET => {
                starts.clear();
                continue;
            }
            END => return None,
            _ => {
                let earlier = code - END - 1;
                let (from, to) = (*starts.get(earlier)?, starts.get(earlier + 1).copied().unwrap_or(start));
                repeat_from(&mut out, from, (to - from + 1).min(size - start));
            }
        }
        starts.push(start);
    }
    Some(out)
}

pub fn unpack_huffman(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let [count, end_value, rest @ ..] = packed else { return None };
    let (nodes, bits) = rest.split_at_checked(2 * usize::from(*count))?;
    let (nodes, mut reader) = (nodes.as_chunks::<2>().0, BitReader::endian(bits, BigEndian));
    let mut next_byte = || {
        let mut node = 0;
        loop {
            let &[value, links] = nodes.get(node)?;
            if links == 0 {
                return Some(value);
            }
            node += usize::from(match reader.read_bit().ok()? {
                true if links & 15 == 0 => return reader.read_to::<u8>().ok().filter(|byte| byte != end_value),
                true => links & 15,
                false => links >> 4,
            });
        }
    };
    (0..size).map(|_| next_byte()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lzs_of_a_real_map() {
        let packed = [0x20, 0x27, 0x00, 0x18, 0x11, 0xFF, 0x81, 0xB0, 0x00];
        assert_eq!(unpack_lzs(&packed, 10), Some(b"\x40\x9C\0\0\0\xFF\xFF\xFF\xFF\xFF".to_vec()));
        assert_eq!(unpack_lzs(&packed, 11), None);
    }

    #[test]
    fn both_lzws_and_huffman() {
        assert_eq!(unpack_first_lzw(&[0x41, 0x84, 0x08, 0x24, 0x18, 0x10], 7), Some(b"ABABABA".to_vec()));
        assert_eq!(unpack_second_lzw(&[0x20, 0x90, 0xA0, 0x50, 0x48, 0x08], 7), Some(b"ABABABA".to_vec()));
        assert_eq!(unpack_first_lzw(&[0x41, 0x84, 0x08, 0x24, 0x18, 0x10], 8), None);
        let packed = [4, 0, 0, 0x12, 0, 0, 0, 0x10, 0x91, 0, 0x5A, 0x0E, 0];
        assert_eq!((unpack_huffman(&packed, 3), unpack_huffman(&packed, 4)), (Some(vec![0, 0x91, 0x41]), None));
    }

    #[test]
    fn dcl_repeats_what_it_is_writing() {
        assert_eq!(unpack_dcl(&[0, 4, 0x82, 0x24, 0x25, 0x8F, 0x80, 0x7F], 13), Some(b"AIAIAIAIAIAIA".to_vec()));
    }
}
