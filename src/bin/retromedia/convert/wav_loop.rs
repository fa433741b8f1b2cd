// SPDX-License-Identifier: MPL-2.0

//! The `smpl` chunk, in which samplers and game tools look for a loop. wavenc does not write it.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use anyhow::Result;

use crate::contents::Loop;

pub fn append(file: &mut File, looped: Loop, rate: u32) -> Result<()> {
    const MIDDLE_C: u32 = 60;
    let (first, last) = (looped.start.try_into()?, (looped.start + looped.length - 1).try_into()?);
    let sampler = [0, 0, 1_000_000_000 / rate, MIDDLE_C, 0, 0, 0, 1, 0];
    let endless_forward_loop = [0, 0, first, last, 0, 0];
    let body: Vec<_> = sampler.into_iter().chain(endless_forward_loop).flat_map(u32::to_le_bytes).collect();

    let padding = vec![0; (file.seek(SeekFrom::End(0))? % 2) as usize];
    file.write_all(&[&padding[..], b"smpl", &(body.len() as u32).to_le_bytes(), &body].concat())?;
    let riff_size = u32::try_from(file.stream_position()? - 8)?;
    file.seek(SeekFrom::Start(4))?;
    Ok(file.write_all(&riff_size.to_le_bytes())?)
}
