// SPDX-License-Identifier: MPL-2.0

//! Westwood's LCW packer, also known as Format80.

use super::repeat_from;
use crate::error::{Error, Result};
use crate::fields::Fields;

/// Replaces `out` with no more than `limit` unpacked bytes. `data` lies at `offset`.
pub fn unpack(data: &[u8], limit: usize, offset: u64, out: &mut Vec<u8>) -> Result<()> {
    out.clear();
    let mut input = Fields::little(data);
    // A leading zero makes positions count back from the end of the output.
    let is_relative = data.first() == Some(&0);
    input.skip(is_relative.into());

    while !input.is_empty() && out.len() < limit {
        let command = usize::from(input.u8());
        let (length, position, counts_back) = match command {
            0x00..=0x7F => ((command >> 4) + 3, (command & 15) << 8 | usize::from(input.u8()), true),
            0x80 => break,
            0x81..=0xBF => {
                out.extend_from_slice(input.take(command & 63));
                continue;
            }
            0xFE => {
                let (length, value) = (usize::from(input.u16()), input.u8());
                out.resize(limit.min(out.len() + length), value);
                continue;
            }
            0xFF => (input.u16().into(), input.u16().into(), is_relative),
            _ => ((command & 63) + 3, input.u16().into(), is_relative),
        };
        if input.overran() || length == 0 {
            continue;
        }
        let start = if counts_back { out.len().wrapping_sub(position) } else { position };
        if start >= out.len() {
            let what = format!("an LCW copy from position {position} of {}", out.len());
            return Err(Error::malformed(what, offset + input.position() as u64));
        }
        repeat_from(out, start, length.min(limit - out.len()));
    }
    out.truncate(limit);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(data: &[u8], limit: usize) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        unpack(data, limit, 0, &mut out).map(|()| out)
    }

    #[test]
    fn absolute_and_relative_positions() {
        assert_eq!(unpacked(b"\x83ABC\x10\x03\xFE\x03\x00Z\xC0\x01\x00\x80", 99), Ok(b"ABCABCAZZZBCA".to_vec()));
        assert_eq!(unpacked(b"\0\x83ABC\xC0\x02\x00\xFF\x02\x00\x06\x00", 99), Ok(b"ABCBCBAB".to_vec()));
    }

    #[test]
    fn output_is_bounded_and_copies_stay_within_it() {
        assert_eq!(unpacked(b"\x81A\xFF\xFF\xFF\x00\x00", 4), Ok(b"AAAA".to_vec()));
        assert!(matches!(unpacked(b"\x81A\xC0\x01\x00", 99), Err(Error::Malformed { .. })));
        assert!(matches!(unpacked(b"\x81A\x10\x00", 99), Err(Error::Malformed { .. })));
    }
}
