// SPDX-License-Identifier: MPL-2.0

//! Seeks. The handler only records the new segment; the task does the work, and can be interrupted.

use std::ops::Range;

use gst::prelude::*;
use gst::subclass::prelude::*;
use gst::{ClockTime, SeekFlags, SeekType};

use super::imp::{Demux, Shared};
use super::{CAT, chapters, clock_time, exact_time};
use crate::playback::Stream;

type Segment = gst::FormattedSegment<ClockTime>;

impl Demux {
    pub fn src_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Seek(seek) => self.seek(seek),
            gst::EventView::TocSelect(select) => self.select_chapter(select.uid(), event.seqnum()),
            // Upstream deals in bytes, and has no use for these.
            gst::EventView::Qos(_) | gst::EventView::Reconfigure(_) => true,
            _ => self.sinkpad.push_event(event),
        }
    }

    fn select_chapter(&self, uid: &str, seqnum: gst::Seqnum) -> bool {
        let start = self
            .shared
            .lock()
            .contents
            .as_ref()
            .and_then(|contents| chapters::find(&contents.chapters, uid).map(|chapter| chapter.start));
        let Some(start) = start.map(clock_time) else {
            gst::warning!(CAT, imp = self, "There is no chapter {uid}");
            return false;
        };
        let flags = SeekFlags::FLUSH | SeekFlags::ACCURATE;
        self.src_event(
            gst::event::Seek::builder(1.0, flags, SeekType::Set, start, SeekType::Set, ClockTime::NONE)
                .seqnum(seqnum)
                .build(),
        )
    }

    fn seek(&self, seek: &gst::event::Seek) -> bool {
        gst::debug!(CAT, imp = self, "Handling {seek:?}");
        let (_, flags, ..) = seek.get();
        let _one_at_a_time = flags.contains(SeekFlags::FLUSH).then(|| self.seek_lock.lock());
        let is_push = {
            let mut shared = self.shared.lock();
            // The same seek comes up from each sink.
            if shared.seqnum == Some(seek.seqnum()) {
                return true;
            }
            if shared.playing.is_none() {
                shared.early_seek = Some(seek.event().to_owned());
                return true;
            }
            shared.feed.as_ref().is_some_and(|feed| feed.spool.is_some())
        };

        if flags.contains(SeekFlags::INSTANT_RATE_CHANGE) {
            self.change_rate(seek)
        } else if is_push
            && self.upstream_seeks_in(gst::Format::Time)
            && self.sinkpad.push_event(seek.event().to_owned())
        {
            true
        } else if flags.contains(SeekFlags::FLUSH) {
            let is_valid = self.shared.lock().segment_after(seek).is_some();
            is_valid && self.flush_and_seek(seek, is_push)
        } else {
            self.shared.lock().follow(seek)
        }
    }

    fn flush_and_seek(&self, seek: &gst::event::Seek, is_push: bool) -> bool {
        let flush = |event: gst::Event, is_start| {
            if is_start {
                self.start_flush(&event)
            } else {
                self.push_to_all(&event)
            }
            // A pull may be waiting for a download. In push mode the spool asks for what it needs.
            if !is_push {
                self.sinkpad.push_event(event);
            }
            self.shared.lock().pool.iter().for_each(|pool| pool.set_flushing(is_start));
        };

        flush(gst::event::FlushStart::builder().seqnum(seek.seqnum()).build(), true);
        self.shared.lock().feed.iter().for_each(|feed| feed.interrupt());
        let _task_is_paused = self.stream_lock.lock();
        flush(gst::event::FlushStop::builder(true).seqnum(seek.seqnum()).build(), false);
        self.shared.lock().follow(seek)
    }

    fn change_rate(&self, seek: &gst::event::Seek) -> bool {
        let (rate, flags, start_type, _, stop_type, _) = seek.get();
        if start_type != SeekType::None || stop_type != SeekType::None || flags.contains(SeekFlags::FLUSH) {
            return false;
        }
        let multiplier = rate / self.shared.lock().segment.rate();
        if multiplier <= 0.0 {
            return false;
        }
        // The trick modes have the same bits in both kinds of flags, and the event keeps no others.
        let trick_modes = gst::SegmentFlags::from_bits_truncate(flags.bits());
        self.push_to_all(
            &gst::event::InstantRateChange::builder(multiplier, trick_modes).seqnum(seek.seqnum()).build(),
        );
        true
    }
}

impl Shared {
    /// Makes the seek's segment current and has the task take it up.
    pub fn follow(&mut self, seek: &gst::event::Seek) -> bool {
        let Some(segment) = self.segment_after(seek) else {
            return false;
        };
        (self.segment, self.segment_is_new, self.seqnum) = (segment, true, Some(seek.seqnum()));
        self.feed.iter().for_each(|feed| feed.resume());
        true
    }

    /// Only the task can find a stream's true end.
    pub fn plays_back_from_end(&self) -> bool {
        self.segment.rate() < 0.0 && self.segment.stop().is_none()
    }

    /// Moves the position to the far side of `span`, in the direction of play and within the segment.
    pub fn advance_over(&mut self, span: Range<ClockTime>) {
        let segment = &mut self.segment;
        let current = segment.position().unwrap_or_default();
        let position = if segment.rate() < 0.0 {
            current.min(span.start).max(segment.start().unwrap_or_default())
        } else {
            current.max(span.end).min(segment.stop().unwrap_or(ClockTime::MAX))
        };
        segment.set_position(position);
    }

    /// Where the segment ends, in the direction of play.
    pub fn segment_end(&self) -> Option<ClockTime> {
        if self.segment.rate() < 0.0 {
            return self.segment.start();
        }
        let duration = self.playing.as_ref().and_then(|playing| playing.duration);
        self.segment.stop().into_iter().chain(duration).min().or(self.segment.position())
    }

    fn segment_after(&self, seek: &gst::event::Seek) -> Option<Segment> {
        let playing = self.playing.as_ref().filter(|playing| playing.is_seekable)?;
        let (rate, flags, start_type, start, stop_type, stop) = seek.get();
        let stream = if playing.shape.is_some() { Stream::Sound } else { Stream::Pictures };
        // `None` if the position cannot be followed; a position that is not given is `Some(None)`.
        let in_time = |kind, position: gst::GenericFormattedValue| match (kind, position.value()) {
            (SeekType::None, _) | (SeekType::Set, -1) => Some(None),
            (SeekType::End, offset @ ..=0) => {
                let back =
                    self.to_time(stream, gst::GenericFormattedValue::new(position.format(), offset.checked_neg()?))?;
                Some(Some(playing.duration?.saturating_sub(back)))
            }
            (SeekType::End, _) => playing.duration.map(Some),
            (_, ..0) => None,
            _ => self.to_time(stream, position).map(Some),
        };
        let (mut start, stop) = (in_time(start_type, start)?, in_time(stop_type, stop)?);
        if flags.contains(SeekFlags::KEY_UNIT) && rate > 0.0 {
            start = start.map(|start| self.snap(start, flags));
        }

        let absolute = |kind| {
            if kind == SeekType::None { kind } else { SeekType::Set }
        };
        let mut segment = self.segment.clone();
        segment.set_duration(playing.duration.filter(|_| !playing.is_streaming));
        // do_seek raises a critical instead of refusing these.
        let new_start = if start_type == SeekType::None { segment.start() } else { start };
        let new_stop = if stop_type == SeekType::None { segment.stop() } else { stop };
        if new_start.zip(new_stop).is_some_and(|(start, stop)| start > stop)
            || flags.contains(SeekFlags::INSTANT_RATE_CHANGE)
        {
            return None;
        }
        let has_no_end = new_stop.is_none() && playing.laps.is_endless();
        if rate < 0.0 && has_no_end {
            return None;
        }
        segment.do_seek(rate, flags, absolute(start_type), start, absolute(stop_type), stop)?;
        Some(segment)
    }

    /// Any sample will do for sound, so only pictures have units to snap to.
    fn snap(&self, time: ClockTime, flags: SeekFlags) -> ClockTime {
        let Some((video, playing)) =
            self.contents.as_ref().and_then(|contents| contents.video).zip(self.playing.as_ref())
        else {
            return time;
        };
        let shift = playing.laps.at(exact_time(time)).shift;
        let index = (exact_time(time) - shift).count(video.period()).min(video.count.saturating_sub(1));
        let [before, after] = [index, index + 1].map(|index| clock_time(shift + video.period() * index));
        match (flags.contains(SeekFlags::SNAP_BEFORE), flags.contains(SeekFlags::SNAP_AFTER)) {
            _ if time >= after => time,
            _ if time == before || index + 1 == video.count => before,
            (false, true) => after,
            (true, true) if after - time < time - before => after,
            _ => before,
        }
    }
}
