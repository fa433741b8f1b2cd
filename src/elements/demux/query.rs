// SPDX-License-Identifier: MPL-2.0

//! Queries on the source pads.

use gst::prelude::*;
use gst::subclass::prelude::*;
use gst::{ClockTime, Format, GenericFormattedValue, QueryViewMut};

use super::imp::{Demux, Shared};
use super::{clock_time, exact_time};
use crate::playback::Stream;
use crate::time::Time;

impl Demux {
    pub fn src_query(&self, pad: &gst::Pad, stream: Stream, query: &mut gst::QueryRef) -> bool {
        let shared = self.shared.lock();
        let duration = shared.playing.as_ref().and_then(|playing| playing.duration);
        let in_format = |time: Option<ClockTime>, format| shared.time_in(stream, time?, format);
        match query.view_mut() {
            QueryViewMut::Position(query) => {
                in_format(shared.segment.position(), query.format()).map(|position| query.set(position)).is_some()
            }
            QueryViewMut::Duration(query) => {
                in_format(duration, query.format()).map(|duration| query.set(duration)).is_some()
            }
            QueryViewMut::Convert(query) => {
                let (value, format) = query.get();
                let converted = if value.is_none() {
                    Some(GenericFormattedValue::new(format, -1))
                } else {
                    in_format(shared.to_time(stream, value), format)
                };
                converted.map(|converted| query.set(value, converted)).is_some()
            }
            QueryViewMut::Seeking(query) => {
                let Some(playing) = &shared.playing else {
                    return false;
                };
                let format = query.format();
                let [start, end] = [Some(ClockTime::ZERO), duration].map(|time| in_format(time, format));
                let unknown = GenericFormattedValue::new(format, -1);
                query.set(playing.is_seekable && start.is_some(), start.unwrap_or(unknown), end.unwrap_or(unknown));
                true
            }
            QueryViewMut::Segment(query) => {
                query.set(shared.segment.rate(), shared.segment.start(), shared.segment.stop().or(duration));
                true
            }
            QueryViewMut::Formats(query) => {
                query.set([Format::Time, Format::Default, Format::Bytes]);
                true
            }
            // Upstream's answer would invite downstream to pull from us.
            QueryViewMut::Scheduling(query) => {
                query.add_scheduling_modes([gst::PadMode::Push]);
                true
            }
            _ => {
                drop(shared);
                gst::Pad::query_default(pad, Some(&*self.obj()), query)
            }
        }
    }
}

impl Shared {
    /// How long a frame of `stream` lasts, and how many units of `format` it is.
    fn frame(&self, stream: Stream, format: Format) -> Option<(Time, u64)> {
        let (period, bytes) = match stream {
            Stream::Sound => self.playing.as_ref()?.shape.map(|shape| (shape.period(), 2 * shape.words() as u64))?,
            Stream::Pictures => self
                .contents
                .as_ref()?
                .video
                .map(|video| (video.period(), 4 * u64::from(video.width * video.height)))?,
        };
        match format {
            Format::Default => Some((period, 1)),
            Format::Bytes => Some((period, bytes)),
            _ => None,
        }
    }

    pub fn to_time(&self, stream: Stream, value: GenericFormattedValue) -> Option<ClockTime> {
        if let GenericFormattedValue::Time(time) = value {
            return time;
        }
        let (period, units) = self.frame(stream, value.format())?;
        Some(clock_time(period * (u64::try_from(value.value()).ok()? / units)))
    }

    fn time_in(&self, stream: Stream, time: ClockTime, format: Format) -> Option<GenericFormattedValue> {
        if format == Format::Time {
            return Some(time.into());
        }
        let (period, units) = self.frame(stream, format)?;
        Some(GenericFormattedValue::new(format, exact_time(time).count(period).checked_mul(units)?.try_into().ok()?))
    }
}
