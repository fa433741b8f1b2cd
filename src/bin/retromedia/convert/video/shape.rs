// SPDX-License-Identifier: MPL-2.0

//! How large a video is written, and in which shape.

use retromedia_core::media::{VideoFormat, VideoSpec};

use super::VideoWishes;

/// Of H.264's level 4, which every phone decodes.
const MOST_PIXELS: u32 = 8192 * 256;
const LONGEST_SIDE: u32 = 2048;
/// A picture that has this width or this height is sharp on a phone.
const SHARP: (u32, u32) = (1280, 720);
const LARGEST_FACTOR: u32 = 8;
const SQUARE: (u32, u32) = (1, 1);

#[derive(Debug, PartialEq)]
pub struct Shape {
    pub width: u32,
    pub height: u32,
    pub pixel_aspect: (u32, u32),
}

impl Shape {
    /// As it is stored, unless the user says otherwise.
    pub fn for_keeping(spec: VideoSpec, wishes: VideoWishes) -> Self {
        let (factor, pixel_aspect) =
            (wishes.scale.unwrap_or(1), if wishes.has_square_pixels { SQUARE } else { spec.pixel_aspect });
        Self { width: spec.width * factor, height: spec.height * factor, pixel_aspect }
    }

    /// Enlarged, so that subsampling spares the colours, and with even sides. Whole pixels give the shape
    /// where a phone can still decode that, since some players ignore a pixel's aspect ratio.
    pub fn for_watching(spec: VideoSpec, wishes: VideoWishes) -> Self {
        let shown = if wishes.has_square_pixels { SQUARE } else { pixel_as_shown(spec) };
        let enlarged = |(across, down): (u32, u32), pixel_aspect| Self {
            width: (spec.width * across).next_multiple_of(2),
            height: (spec.height * down).next_multiple_of(2),
            pixel_aspect,
        };
        if let Some(factor) = wishes.scale {
            return enlarged((factor, factor), shown);
        }
        let best_of = |(across, down): (u32, u32), pixel_aspect| {
            // With an even factor no two pixels share a colour sample.
            let steps = (1..=LARGEST_FACTOR / across.max(down)).filter(|step| step % 2 == 0 || across.min(down) > 1);
            let shapes = steps.map(|step| enlarged((across * step, down * step), pixel_aspect));
            let mut shapes: Vec<_> = shapes.filter(Self::suits_phones).collect();
            let sharp = shapes.iter().position(|shape| shape.width >= SHARP.0 || shape.height >= SHARP.1);
            shapes.truncate(sharp.map_or(usize::MAX, |index| index + 1));
            shapes.pop()
        };
        let stretched =
            || Some(enlarged(shown, SQUARE)).filter(|shape| shown.0.max(shown.1) == 2 && shape.suits_phones());
        best_of(shown, SQUARE).or_else(stretched).or_else(|| best_of(SQUARE, shown)).unwrap_or(enlarged(SQUARE, shown))
    }

    fn suits_phones(&self) -> bool {
        self.width.max(self.height) <= LONGEST_SIDE && self.width * self.height <= MOST_PIXELS
    }
}

/// Few formats say so, but screens of 320 x 200 and of 640 x 400 filled a monitor of 4:3.
fn pixel_as_shown(spec: VideoSpec) -> (u32, u32) {
    let is_on_such_a_screen = match (spec.width, spec.height) {
        (320, 200) | (640, 400) => true,
        // Between black bars, as in Command & Conquer.
        (320, ..200) => spec.format == VideoFormat::Bgrx,
        _ => false,
    };
    let pixel = gst::Fraction::new(spec.pixel_aspect.0.max(1) as i32, spec.pixel_aspect.1.max(1) as i32);
    match (pixel.numer() as u32, pixel.denom() as u32) {
        SQUARE if is_on_such_a_screen => VideoSpec::VGA_PIXEL,
        reduced => reduced,
    }
}

#[cfg(test)]
mod tests {
    use super::super::VideoTarget;
    use super::*;

    fn watched(size: (u32, u32), pixel_aspect: (u32, u32), scale: Option<u32>, has_square_pixels: bool) -> Shape {
        let spec = VideoSpec {
            codec: "",
            format: VideoFormat::Bgrx,
            width: size.0,
            height: size.1,
            frame_rate: (15, 1),
            pixel_aspect,
            is_upside_down: false,
            has_limited_range: false,
            count: None,
        };
        Shape::for_watching(spec, VideoWishes { target: VideoTarget::Mp4, scale, has_square_pixels, jobs: None })
    }

    #[test]
    fn a_video_gets_the_shape_that_the_game_showed_at_a_size_that_phones_take() {
        for (size, stored, (width, height, pixel_aspect)) in [
            ((320, 200), SQUARE, (1600, 1200, SQUARE)),
            ((320, 156), SQUARE, (1600, 936, SQUARE)),
            ((640, 400), SQUARE, (1280, 800, (5, 6))),
            ((320, 240), SQUARE, (1280, 960, SQUARE)),
            ((640, 480), SQUARE, (1280, 960, SQUARE)),
            ((640, 240), (1, 2), (1280, 960, SQUARE)),
            ((1024, 384), (1, 2), (1024, 768, SQUARE)),
            ((1279, 719), SQUARE, (1280, 720, SQUARE)),
            ((15, 9), (60_000, 7), (120, 72, (60_000, 7))),
        ] {
            assert_eq!(watched(size, stored, None, false), Shape { width, height, pixel_aspect }, "{size:?}");
        }
    }

    #[test]
    fn the_user_overrules_that() {
        assert_eq!(
            watched((320, 200), SQUARE, Some(2), false),
            Shape { width: 640, height: 400, pixel_aspect: (5, 6) }
        );
        assert_eq!(watched((320, 200), (5, 6), None, true), Shape { width: 1280, height: 800, pixel_aspect: SQUARE });
    }
}
