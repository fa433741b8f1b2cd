// SPDX-License-Identifier: MPL-2.0

//! Measures a setup header's codebooks without building them. A few bytes can declare one of gigabytes.

use std::io;

use bitstream_io::{BitRead, BitReader, LittleEndian};

type Bits<'a> = BitReader<&'a [u8], LittleEndian>;

/// The packet's type, and "vorbis".
const PREFIX: usize = 7;

/// How many values they hold together. `None` if the header ends among them.
pub fn count_values(setup: &[u8]) -> Option<u64> {
    let mut bits = Bits::new(setup.get(PREFIX..)?);
    let count = bits.read::<8, u32>().ok()? + 1;
    (0..count).map(|_| skip_codebook(&mut bits).ok()).sum()
}

fn skip_codebook(bits: &mut Bits) -> io::Result<u64> {
    bits.skip(24)?;
    let (dimensions, entries) = (bits.read::<16, u32>()?, bits.read::<24, u32>()?);
    skip_lengths(bits, entries)?;
    let values = u64::from(entries) * u64::from(dimensions.max(1));
    let stored = match bits.read::<4, u8>()? {
        0 => return Ok(entries.into()),
        1 => largest_root(entries, dimensions.max(1)),
        _ => values,
    };
    bits.skip(64)?;
    let value_bits = bits.read::<4, u64>()? + 1;
    bits.skip(u32::try_from(1 + stored * value_bits).map_err(io::Error::other)?)?;
    Ok(values)
}

fn skip_lengths(bits: &mut Bits, entries: u32) -> io::Result<()> {
    let is_ordered = bits.read_bit()?;
    if is_ordered {
        bits.skip(5)?;
        let mut left = entries;
        while left > 0 {
            let count = bits.read_var::<u32>(left.ilog2() + 1)?;
            left = left.checked_sub(count).ok_or(io::ErrorKind::InvalidData)?;
        }
        return Ok(());
    }
    let is_sparse = bits.read_bit()?;
    for _ in 0..entries {
        if !is_sparse || bits.read_bit()? {
            bits.skip(5)?;
        }
    }
    Ok(())
}

/// The largest number whose `degree`th power is no more than `value`.
fn largest_root(value: u32, degree: u32) -> u64 {
    let estimate = f64::from(value).powf(1.0 / f64::from(degree)).round() as u32;
    let is_too_large = estimate.checked_pow(degree).is_none_or(|power| power > value);
    u64::from(estimate - u32::from(is_too_large))
}
