// SPDX-License-Identifier: MPL-2.0

//! What queries and seeks need to know of the file that is playing.

use gst::{ClockTime, Format, GenericFormattedValue};

use super::{clock_time, exact_time};
use crate::elements::caps;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::media::VideoSpec;
use retromedia_core::playback::{Looping, Stream};
use retromedia_core::time::Time;

#[derive(Debug, Clone, Copy)]
pub struct FileInfo {
    pub looping: Looping,
    pub duration: Option<ClockTime>,
    /// Of a coded video that does not loop, for a pipeline that has no decoder for its pictures.
    pub sound_duration: Option<ClockTime>,
    /// Of the sound that is playing.
    pub audio: Option<AudioSpec>,
    pub video: Option<VideoSpec>,
    pub is_seekable: bool,
    /// The duration is only the header's claim.
    pub is_streaming: bool,
}

impl FileInfo {
    /// How long a frame of `stream` lasts, and how many units of `format` it is.
    fn frame(&self, stream: Stream, format: Format) -> Option<(Time, u64)> {
        let (period, bytes) = match stream {
            Stream::Audio => self.audio.map(|audio| (audio.period(), Some(2 * audio.words() as u64)))?,
            Stream::Video => self.video.map(|video| (video.period(), frame_bytes(video)))?,
        };
        match format {
            Format::Default => Some((period, 1)),
            Format::Bytes => Some((period, bytes?)),
            _ => None,
        }
    }

    pub fn time_of(&self, stream: Stream, value: GenericFormattedValue) -> Option<ClockTime> {
        if let GenericFormattedValue::Time(time) = value {
            return time;
        }
        let (period, units) = self.frame(stream, value.format())?;
        Some(clock_time(period * (u64::try_from(value.value()).ok()? / units)))
    }

    pub fn time_in(&self, stream: Stream, time: ClockTime, format: Format) -> Option<GenericFormattedValue> {
        if format == Format::Time {
            return Some(time.into());
        }
        let (period, units) = self.frame(stream, format)?;
        Some(GenericFormattedValue::new(format, exact_time(time).count(period).checked_mul(units)?.try_into().ok()?))
    }
}

/// `None` for coded frames.
fn frame_bytes(video: VideoSpec) -> Option<u64> {
    let size = gst_video::VideoInfo::from_caps(&caps::video(video)).ok()?.size();
    (size > 0).then_some(size as u64)
}
