// SPDX-License-Identifier: MPL-2.0

//! The `smpl` chunk, in which samplers and game tools look for a loop and a pitch. wavenc does not write it.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use anyhow::Result;

use crate::contents::Sound;

const MIDDLE_C: f64 = 60.0;

/// `None` for a sound that has neither a loop nor a pitch.
pub fn chunk(sound: &Sound) -> Result<Option<Vec<u8>>> {
    if sound.looped.is_none() && sound.root_note.is_none() {
        return Ok(None);
    }
    // Many samplers ignore the fraction, which can only raise a note. So a flat root goes to the nearest note.
    let root = sound.root_note.unwrap_or(MIDDLE_C).clamp(0.0, 127.0);
    let fraction = ((root - root.round()).max(0.0) * 2_f64.powi(32)) as u32;
    let loop_count = u32::from(sound.looped.is_some());
    let mut words = vec![0, 0, 1_000_000_000 / sound.rate, root.round() as u32, fraction, 0, 0, loop_count, 0];

    if let Some(looped) = sound.looped {
        let kind = match sound.loop_mode.as_deref() {
            Some("ping-pong") => 1,
            Some("backward") => 2,
            _ => 0,
        };
        let (first, last) = (looped.start.try_into()?, (looped.start + looped.length - 1).try_into()?);
        words.extend([0, kind, first, last, 0, 0]);
    }
    let body: Vec<_> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    Ok(Some([b"smpl", &(body.len() as u32).to_le_bytes(), &body[..]].concat()))
}

pub fn append(wav: &mut File, chunk: &[u8]) -> Result<()> {
    let padding = vec![0; (wav.seek(SeekFrom::End(0))? % 2) as usize];
    wav.write_all(&[&padding, chunk].concat())?;
    let riff_size = u32::try_from(wav.stream_position()? - 8)?;
    wav.seek(SeekFrom::Start(4))?;
    Ok(wav.write_all(&riff_size.to_le_bytes())?)
}
