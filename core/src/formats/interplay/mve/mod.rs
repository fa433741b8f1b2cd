// SPDX-License-Identifier: MPL-2.0

//! MVE, the videos of Descent II, Fallout and other Interplay games.

mod operations;
mod pictures;
mod sound;

use self::operations::{Operations, SHOW, Setups};
use self::pictures::Painter;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::log;
use crate::media::{Claim, Context, Format, Media, Reader, Video, VideoFormat};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    libav_caps: &["application/x-gst-av-ipmovie", "video/x-ipmovie"],
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("mvedemux", "Interplay MVE demuxer", "Plays Interplay MVE videos")
};

static FORMAT: Format = Format {
    // The name that GStreamer's own typefinder gives them.
    caps: Some("video/x-mve"),
    extensions: &["mve"],
    signatures: &[(SIGNATURE, 0)],
    is_video: true,
    probe: Some(|probe| Claim::Certain.when(probe.has(0, SIGNATURE))),
    ..Format::new("Interplay MVE", open)
};

const SIGNATURE: &[u8] = b"Interplay MVE File\x1A\0\x1A\0";
const HEADER: u64 = 26;
const MICROSECONDS: u32 = 1_000_000;

fn open(source: &Source, _: &Context) -> Result<Media> {
    // The timer comes only with the first frame.
    let start = Operations::new(source, HEADER);
    let mut ahead = start.clone();
    if !ahead.pass(SHOW)? {
        return Err(Error::empty("the video has no frames"));
    }
    let Setups { timer, picture, sound, screen } = ahead.setups;
    log::debug!("{:?}", ahead.setups);
    let (period, setup) = timer
        .zip(picture)
        .ok_or_else(|| source.malformed("a frame before the video's size and speed", ahead.offset()))?;
    if setup.fields > 1 {
        return Err(Error::unsupported("interlaced MVE"));
    }
    let (codec, depth) = if setup.is_true_colour {
        ("Interplay MVE (15-bit)", Depth::Rgb555)
    } else {
        ("Interplay MVE (8-bit)", Depth::Indexed)
    };
    let picture = Picture::new(setup.width, setup.height, depth, source.absolute(HEADER))?;

    let mut count = None;
    if !source.is_streaming() {
        let mut shown = 1;
        while source.end_at_damage(ahead.pass(SHOW))? {
            shown += 1;
        }
        count = Some(shown);
    }
    let mut video = Video::new(codec, Painter::new(start.clone(), picture), (MICROSECONDS, period), count)?;
    video.end = count.map(|_| ahead.offset());
    if screen == Some((320, 200)) {
        video.spec.pixel_aspect = (5, 6);
    }
    let sound = sound.map_or(Ok(None), |setup| sound::find(source, start, setup))?;
    Ok(Media { video: Some(video), ..Media::of_sounds(sound.into_iter().collect()) })
}
