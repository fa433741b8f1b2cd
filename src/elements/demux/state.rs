// SPDX-License-Identifier: MPL-2.0

//! The segment and the open file, which the task shares with seeks and queries.

use std::ops::Range;

use gst::{ClockTime, Seqnum};

use super::file_info::FileInfo;
use super::segment;
use super::segment::Segment;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::playback::Contents;

/// Its lock is never held while pushing or posting a message. It is held while the task is paused or resumed
/// for a segment, so that a seek cannot slip in between a segment's end and the pause.
#[derive(Default)]
pub struct State {
    contents: Option<Contents>,
    /// Set once all pads exist.
    file: Option<FileInfo>,
    segment: Segment,
    /// The task has yet to follow `segment`.
    segment_is_pending: bool,
    /// Of the seek that made `segment`.
    seqnum: Option<Seqnum>,
    /// A seek that came before the file was open.
    early_seek: Option<gst::Event>,
    upstream_tags: Option<gst::TagList>,
}

impl State {
    pub fn contents(&self) -> Option<&Contents> {
        self.contents.as_ref()
    }

    pub fn set_contents(&mut self, contents: Contents) {
        self.contents = Some(contents);
    }

    pub fn upstream_tags(&self) -> Option<gst::TagList> {
        self.upstream_tags.clone()
    }

    pub fn set_upstream_tags(&mut self, tags: gst::TagList) {
        self.upstream_tags = Some(tags);
    }

    pub fn file(&self) -> Option<&FileInfo> {
        self.file.as_ref()
    }

    /// Opens the element to queries and seeks.
    pub fn open_file(&mut self, file: FileInfo) {
        self.file = Some(file);
        self.segment_is_pending = true;
        if let Some(event) = self.early_seek.take()
            && let gst::EventView::Seek(seek) = event.view()
        {
            self.apply_seek(seek);
        }
    }

    pub fn close_file(&mut self) {
        self.file = None;
    }

    pub fn set_audio_spec(&mut self, spec: AudioSpec) {
        if let Some(file) = &mut self.file {
            file.audio = Some(spec);
        }
    }

    /// True if that is a change.
    pub fn set_duration(&mut self, duration: Option<ClockTime>) -> bool {
        let Some(file) = &mut self.file else { return false };
        std::mem::replace(&mut file.duration, duration) != duration
    }

    pub fn segment(&self) -> &Segment {
        &self.segment
    }

    pub fn seqnum(&self) -> Option<Seqnum> {
        self.seqnum
    }

    pub fn running_time(&self) -> ClockTime {
        self.segment.to_running_time(self.segment.position()).unwrap_or_default()
    }

    /// For what follows a flush from upstream.
    pub fn reset_segment(&mut self) {
        self.segment = Segment::new();
    }

    /// Forgets the last track. The next one starts at the running time `base`.
    pub fn begin_track(&mut self, base: ClockTime) {
        self.reset_segment();
        self.segment.set_base(base);
        self.seqnum = None;
        self.upstream_tags = None;
    }

    pub fn keep_early_seek(&mut self, seek: &gst::event::Seek) {
        self.early_seek = Some(seek.event().to_owned());
    }

    pub fn segment_after(&self, seek: &gst::event::Seek) -> Option<Segment> {
        segment::after_seek(&self.segment, seek, self.file.as_ref()?)
    }

    /// Makes the seek's segment current, and pending for the task. False if it cannot be done.
    pub fn apply_seek(&mut self, seek: &gst::event::Seek) -> bool {
        let Some(segment) = self.segment_after(seek) else { return false };
        self.segment = segment;
        self.segment_is_pending = true;
        self.seqnum = Some(seek.seqnum());
        true
    }

    pub fn has_pending_segment(&self) -> bool {
        self.segment_is_pending
    }

    pub fn take_pending_segment(&mut self) -> (Segment, Seqnum) {
        self.segment_is_pending = false;
        (self.segment.clone(), *self.seqnum.get_or_insert_with(Seqnum::next))
    }

    /// Only the task can find a stream's true end.
    pub fn plays_back_from_end(&self) -> bool {
        self.segment.rate() < 0.0 && self.segment.stop().is_none()
    }

    pub fn play_back_from(&mut self, end: Option<ClockTime>) {
        let stop = end.max(self.segment.start());
        self.segment.set_stop(stop);
        self.segment.set_position(stop);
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

    /// Moves the position to where the segment ends, in the direction of play.
    pub fn advance_to_end(&mut self) {
        let end = if self.segment.rate() < 0.0 {
            self.segment.start()
        } else {
            let duration = self.file.and_then(|file| file.duration);
            self.segment.stop().into_iter().chain(duration).min().or(self.segment.position())
        };
        self.segment.set_position(end);
    }
}
