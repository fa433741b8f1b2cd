// SPDX-License-Identifier: MPL-2.0

//! `retromedia thumbnail`. Only coded video starts GStreamer, so a sandbox need show it no plugin.

mod frame;
mod waveform;

use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use image::{ImageFormat, RgbImage};
use retromedia_core::media::Options;
use retromedia_core::playback::Player;
use retromedia_core::tracker::Interpolation;

use crate::inputs::{Input, Opened};

pub fn run(path: &Path, output: &Path, size: u32) -> Result<()> {
    check_replaceable(output).with_context(|| output.display().to_string())?;
    let image = draw(path, size).with_context(|| path.display().to_string())?;
    let mut png = Cursor::new(Vec::new());
    image.write_to(&mut png, ImageFormat::Png)?;
    // In place, since a file manager may have made the file and hold it open.
    fs::write(output, png.into_inner()).with_context(|| output.display().to_string())
}

/// With the arguments the wrong way round, a game's file would be lost.
fn check_replaceable(output: &Path) -> Result<()> {
    if output.is_file() {
        let mut head = Vec::new();
        File::open(output)?.take(8).read_to_end(&mut head)?;
        if !head.is_empty() && image::guess_format(&head).ok() != Some(ImageFormat::Png) {
            bail!("It exists and is not a PNG file, so it is not replaced");
        }
    }
    Ok(())
}

fn draw(path: &Path, size: u32) -> Result<RgbImage> {
    let mut options = Options::default();
    options.mixing.interpolation = Interpolation::None;
    let Opened { mut player, source, .. } = Input::named(path, &Default::default())?.open(&options)?;
    if player.chapters().is_empty()
        && let Some(video) = player.videos().first()
    {
        player = Player::new(&source, video.open_member(&options)?, &options)?;
    }

    let has_sound = !player.chapters().is_empty();
    if let Some(spec) = player.contents().video {
        match frame::choose(&mut player, spec) {
            Ok(frame) if !(has_sound && frame.is_blank()) => return Ok(frame.scaled(spec, size)),
            Err(error) if !has_sound => return Err(error),
            _ => player = Player::of_chapter(&source, player.chapters(), 0)?,
        }
    }
    waveform::draw(&mut player, size)
}
