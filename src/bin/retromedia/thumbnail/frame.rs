// SPDX-License-Identifier: MPL-2.0

//! Finds a frame of a video that shows something.

use anyhow::{Context, Result};
use gstretromedia::caps;
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use retromedia_core::codecs::video::picture::{Depth, Picture};
use retromedia_core::media::VideoSpec;
use retromedia_core::playback::{Coded, Item, Player};
use retromedia_core::time::Time;

use crate::rgb::RgbConverter;

/// Most codecs must paint every frame on the way, and a file manager soon gives up.
const MOST_PIXELS_PAINTED: u64 = 500_000_000;
/// Into this many parts a video is cut, and each offers its first frame.
const PARTS: u64 = 48;
/// Of the brightness from 0 to 255: less is a fade, or a few words on black.
const ENOUGH_DEVIATION: f64 = 24.0;

pub struct Frame {
    image: RgbImage,
    deviation: f64,
}

impl Frame {
    fn new(image: RgbImage) -> Self {
        let brightness = imageops::grayscale(&image);
        let mean_of = |measure: &dyn Fn(f64) -> f64| {
            brightness.iter().map(|&level| measure(level.into())).sum::<f64>() / brightness.len() as f64
        };
        let mean = mean_of(&|level| level);
        Self { deviation: mean_of(&|level| (level - mean).powi(2)).sqrt(), image }
    }

    pub fn is_blank(&self) -> bool {
        self.deviation == 0.0
    }

    /// Upright, with square pixels, and `size` of them on its longer side.
    pub fn scaled(&self, spec: VideoSpec, size: u32) -> RgbImage {
        let width = f64::from(self.image.width()) * f64::from(spec.pixel_aspect.0);
        let height = f64::from(self.image.height()) * f64::from(spec.pixel_aspect.1);
        let side = |length: f64| ((length * f64::from(size) / width.max(height)).round() as u32).max(1);
        let image = imageops::resize(&self.image, side(width), side(height), FilterType::Triangle);
        if spec.is_upside_down { imageops::flip_vertical(&image) } else { image }
    }
}

/// The first frame with enough contrast from a third of the way on, else before that, else the one with the most.
pub fn choose(player: &mut Player, spec: VideoSpec) -> Result<Frame> {
    let within_reach = MOST_PIXELS_PAINTED / (u64::from(spec.width) * u64::from(spec.height));
    let count = spec.count.unwrap_or(1).clamp(1, within_reach.max(1));
    let mut indices: Vec<_> = (PARTS / 3..PARTS).chain(0..PARTS / 3).map(|part| count * part / PARTS).collect();
    indices.dedup();

    let (mut best, mut failure): (Option<Frame>, _) = (None, None);
    for index in indices {
        match image_at(player, spec, spec.period() * index).map(|image| image.map(Frame::new)) {
            Ok(Some(frame)) if frame.deviation >= ENOUGH_DEVIATION => return Ok(frame),
            Ok(Some(frame)) if best.as_ref().is_none_or(|best| frame.deviation > best.deviation) => best = Some(frame),
            Ok(_) => {}
            Err(error) => failure = Some(error),
        }
    }
    match (best, failure) {
        (None, Some(error)) => Err(error),
        (best, _) => best.context("The video has no frames"),
    }
}

/// Coded video gives the key frame before `time`.
fn image_at(player: &mut Player, spec: VideoSpec, time: Time) -> Result<Option<RgbImage>> {
    player.seek(time, Some(time + spec.period()));
    while let Some(item) = player.next_item()? {
        match item {
            Item::Picture(_) => return Ok(player.picture().map(|picture| to_rgb(picture, spec))),
            Item::Coded(frame) => {
                // It is turned over after scaling.
                let mut converter = RgbConverter::new(VideoSpec { is_upside_down: false, ..spec })?;
                let mut buffer = Some(caps::coded_buffer(Coded { is_lead_in: false, ..frame }));
                return Ok(converter.next(|| Ok(buffer.take()))?.map(|(image, _)| image));
            }
            Item::Sound(_) | Item::Gap(..) => {}
        }
    }
    Ok(None)
}

fn to_rgb(picture: &Picture, spec: VideoSpec) -> RgbImage {
    let (black, luma_gain, chroma_gain) =
        if spec.has_limited_range { (16.0, 255.0 / 219.0, 255.0 / 224.0) } else { (0.0, 1.0, 1.0) };
    let (width, height, bytes) = (picture.width(), picture.height(), picture.to_bytes());
    let (chroma_width, chroma_height) = (width.div_ceil(2), height.div_ceil(2));
    RgbImage::from_fn(width as u32, height as u32, |x, y| {
        let (x, y) = (x as usize, y as usize);
        if picture.depth() != Depth::Yuv420 {
            let [blue, green, red, _] = bytes.as_chunks().0[y * width + x];
            return Rgb([red, green, blue]);
        }
        let chroma = |plane: usize| {
            f32::from(bytes[width * height + (plane * chroma_height + y / 2) * chroma_width + x / 2]) - 128.0
        };
        // BT.601.
        let differences = [1.402 * chroma(1), -0.344 * chroma(0) - 0.714 * chroma(1), 1.772 * chroma(0)];
        let luma = (f32::from(bytes[y * width + x]) - black) * luma_gain;
        Rgb(differences.map(|difference| (luma + difference * chroma_gain).round() as u8))
    })
}
