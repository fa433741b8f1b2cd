// SPDX-License-Identifier: MPL-2.0

//! The segment that a seek asks for.

use gst::{ClockTime, GenericFormattedValue, SeekFlags, SeekType};

use super::file_info::FileInfo;
use super::{clock_time, exact_time};
use retromedia_core::playback::Stream;

pub type Segment = gst::FormattedSegment<ClockTime>;

/// What a seek does to the start or the stop of the segment.
#[derive(Clone, Copy)]
enum Bound {
    Keep,
    /// To the beginning or the end of the file.
    Clear,
    Set(ClockTime),
}

impl Bound {
    /// `None` if the position means nothing in this file.
    fn new(kind: SeekType, position: GenericFormattedValue, file: &FileInfo) -> Option<Self> {
        let stream = if file.audio.is_some() { Stream::Audio } else { Stream::Video };
        Some(match (kind, position.value()) {
            (SeekType::None, _) => Self::Keep,
            (SeekType::Set, -1) => Self::Clear,
            (SeekType::End, offset @ ..=0) => {
                let back =
                    file.time_of(stream, GenericFormattedValue::new(position.format(), offset.checked_neg()?))?;
                Self::Set(file.duration?.saturating_sub(back))
            }
            (SeekType::End, _) => Self::Set(file.duration?),
            (_, ..0) => return None,
            _ => Self::Set(file.time_of(stream, position)?),
        })
    }

    fn seek_type(self) -> SeekType {
        match self {
            Self::Keep => SeekType::None,
            Self::Clear | Self::Set(_) => SeekType::Set,
        }
    }

    fn replacing(self, current: Option<ClockTime>) -> Option<ClockTime> {
        match self {
            Self::Keep => current,
            Self::Clear => None,
            Self::Set(time) => Some(time),
        }
    }
}

/// `None` if the seek cannot be done.
pub fn after_seek(current: &Segment, seek: &gst::event::Seek, file: &FileInfo) -> Option<Segment> {
    let (rate, flags, start_type, start, stop_type, stop) = seek.get();
    if !file.is_seekable || flags.contains(SeekFlags::INSTANT_RATE_CHANGE) {
        return None;
    }
    let (mut start, stop) = (Bound::new(start_type, start, file)?, Bound::new(stop_type, stop, file)?);
    if let Bound::Set(time) = start
        && flags.contains(SeekFlags::KEY_UNIT)
        && rate > 0.0
    {
        start = Bound::Set(snap(time, flags, file));
    }

    // do_seek raises a critical instead of refusing these.
    let (new_start, new_stop) = (start.replacing(current.start()), stop.replacing(current.stop()));
    let is_inside_out = new_start.zip(new_stop).is_some_and(|(start, stop)| start > stop);
    let starts_from_no_end = rate < 0.0 && new_stop.is_none() && file.looping.is_endless();
    if is_inside_out || starts_from_no_end {
        return None;
    }

    let mut segment = current.clone();
    segment.set_duration(if file.is_streaming { None } else { file.duration });
    segment.do_seek(rate, flags, start.seek_type(), new_start, stop.seek_type(), new_stop)?;
    Some(segment)
}

/// Any sample will do for sound, so only pictures have units to snap to.
fn snap(time: ClockTime, flags: SeekFlags, file: &FileInfo) -> ClockTime {
    let Some(video) = file.video else { return time };
    let shift = file.looping.at(exact_time(time)).shift;
    let index = (exact_time(time) - shift).count(video.period()).min(video.count.unwrap_or(u64::MAX).saturating_sub(1));
    let [before, after] = [index, index + 1].map(|index| clock_time(shift + video.period() * index));
    if time >= after {
        return time;
    }
    if time == before || Some(index + 1) == video.count {
        return before;
    }
    let prefers_after = if flags.contains(SeekFlags::SNAP_NEAREST) {
        after - time < time - before
    } else {
        flags.contains(SeekFlags::SNAP_AFTER)
    };
    if prefers_after { after } else { before }
}
