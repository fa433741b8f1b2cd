// SPDX-License-Identifier: MPL-2.0

//! Queries on the source pads.

use gst::prelude::*;
use gst::{ClockTime, Format, GenericFormattedValue, QueryViewMut};

use super::file_info::FileInfo;
use super::segment::Segment;
use retromedia_core::playback::Stream;

/// Whether it has an answer; `None` for a query that is not the demuxer's to answer.
pub fn answer(
    query: &mut gst::QueryRef,
    stream: Stream,
    segment: &Segment,
    file: Option<&FileInfo>,
    shows_video: bool,
) -> Option<bool> {
    let duration = file.and_then(|file| {
        if shows_video || file.is_streaming { file.duration } else { file.sound_duration.or(file.duration) }
    });
    let convert = |value: GenericFormattedValue, format| {
        if value.is_none() {
            return None;
        }
        if value.format() == Format::Time && format == Format::Time {
            return Some(value);
        }
        file?.time_in(stream, file?.time_of(stream, value)?, format)
    };

    match query.view_mut() {
        QueryViewMut::Position(query) => {
            let Some(position) = convert(segment.position().into(), query.format()) else { return Some(false) };
            query.set(position);
        }
        QueryViewMut::Duration(query) => {
            let Some(duration) = convert(duration.into(), query.format()) else { return Some(false) };
            query.set(duration);
        }
        QueryViewMut::Convert(query) => {
            let (value, format) = query.get();
            let converted = if value.is_none() { Some(unknown(format)) } else { convert(value, format) };
            let Some(converted) = converted else { return Some(false) };
            query.set(value, converted);
        }
        QueryViewMut::Seeking(query) => {
            let Some(file) = file else { return Some(false) };
            let format = query.format();
            let (start, end) = (convert(ClockTime::ZERO.into(), format), convert(duration.into(), format));
            let is_seekable = file.is_seekable && start.is_some();
            query.set(is_seekable, start.unwrap_or(unknown(format)), end.unwrap_or(unknown(format)));
        }
        QueryViewMut::Segment(query) => query.set(segment.rate(), segment.start(), segment.stop().or(duration)),
        QueryViewMut::Formats(query) => query.set([Format::Time, Format::Default, Format::Bytes]),
        // Upstream's answer would invite downstream to pull from us.
        QueryViewMut::Scheduling(query) => query.add_scheduling_modes([gst::PadMode::Push]),
        _ => return None,
    }
    Some(true)
}

fn unknown(format: Format) -> GenericFormattedValue {
    GenericFormattedValue::new(format, -1)
}
