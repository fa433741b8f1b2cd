// SPDX-License-Identifier: MPL-2.0

//! A video's frames as still pictures: with their palette if they have one, and else as RGB.

use std::ops::Range;

use anyhow::{Context, Result};
use gstretromedia::caps;
use retromedia_core::playback::{Item, Player};
use retromedia_core::time::Time;

use crate::batch::progress::Share;
use crate::convert::buffers::video_buffer;
use crate::pipeline;
use crate::rgb::RgbConverter;

#[derive(Clone, PartialEq)]
pub struct Still {
    pub width: usize,
    pub height: usize,
    /// A byte for each with a palette, else three.
    pub pixels: Vec<u8>,
    /// R, G and B.
    pub palette: Option<Vec<u8>>,
}

impl Still {
    pub fn row_bytes(&self) -> usize {
        self.pixels.len() / self.height
    }

    pub fn enlarged(self, factor: usize) -> Self {
        if factor == 1 {
            return self;
        }
        let mut pixels = Vec::with_capacity(self.pixels.len() * factor * factor);
        for row in self.pixels.chunks(self.row_bytes()) {
            let start = pixels.len();
            for pixel in row.chunks(row.len() / self.width) {
                pixels.extend(pixel.iter().cycle().take(factor * pixel.len()));
            }
            let wide_row = start..pixels.len();
            for _ in 1..factor {
                pixels.extend_from_within(wide_row.clone());
            }
        }
        Self { width: self.width * factor, height: self.height * factor, pixels, ..self }
    }
}

pub struct Stills<'a, 'b> {
    player: Player,
    /// Unless the pictures have a palette. With the layout of what it takes.
    converter: Option<(RgbConverter, gst_video::VideoInfo)>,
    share: &'a mut Share<'b>,
}

impl<'a, 'b> Stills<'a, 'b> {
    pub fn new(player: Player, share: &'a mut Share<'b>) -> Result<Self> {
        let spec = player.contents().video.context("The file has no video")?;
        let converter = if player.picture().is_some_and(|picture| picture.indexed().is_some()) {
            None
        } else {
            pipeline::start_gstreamer()?;
            Some((RgbConverter::new(spec)?, gst_video::VideoInfo::from_caps(&caps::video(spec))?))
        };
        Ok(Self { player, converter, share })
    }

    /// With the time for which it is shown.
    pub fn next(&mut self) -> Result<Option<(Still, Range<Time>)>> {
        let player = &mut self.player;
        let next = match &mut self.converter {
            Some((converter, info)) => {
                let more = || next_frame(player)?.map_or(Ok(None), |item| video_buffer(item, player, info));
                converter.next(more)?.map(|(image, span)| {
                    let (width, height) = (image.width() as usize, image.height() as usize);
                    (Still { width, height, pixels: image.into_raw(), palette: None }, span)
                })
            }
            None => next_frame(player)?.and_then(|item| {
                let picture = player.picture()?;
                let ((pixels, palette), width, height) = (picture.indexed()?, picture.width(), picture.height());
                Some((Still { width, height, pixels: pixels.into(), palette: Some(palette) }, item.span()))
            }),
        };
        if let Some((_, span)) = &next {
            self.share.advance(span.end, self.player.duration());
        }
        Ok(next)
    }
}

fn next_frame(player: &mut Player) -> Result<Option<Item>> {
    loop {
        match player.next_item()? {
            Some(Item::Sound(_) | Item::Gap(..)) => {}
            frame => return Ok(frame),
        }
    }
}
