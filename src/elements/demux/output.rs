// SPDX-License-Identifier: MPL-2.0

//! Turns the player's items into buffers and events on the source pads.

use std::ops::Range;
use std::sync::Arc;

use gst::ClockTime;
use gst::prelude::*;
use parking_lot::{Mutex, MutexGuard};

use super::audio_pad::AudioPad;
use super::pause::PauseReason;
use super::state::State;
use super::video_pad::VideoPad;
use super::{CAT, clock_time, exact_time, tags, toc};
use crate::elements::caps;
use retromedia_core::playback::{Backwards, Contents, Item, Player, Stream};
use retromedia_core::time::Time;

/// What a pad has to send before its next buffer.
#[derive(Default)]
struct Pending {
    /// Held back until the caps are known, since a seek can land in a sound with other caps.
    segment: Option<gst::Event>,
    discont: bool,
    /// The chapter that its tags describe.
    tagged_chapter: Option<usize>,
    sent_toc: bool,
}

#[derive(PartialEq)]
pub enum Progress {
    Playing,
    SegmentPlayed,
}

pub struct Output {
    state: Arc<Mutex<State>>,
    player: Player,
    /// Drives the player while the rate is negative.
    backwards: Option<Backwards>,
    /// As of opening; the player has the chapters found since.
    contents: Contents,
    toc: Option<gst::Toc>,
    audio: Option<AudioPad>,
    video: Option<VideoPad>,
    /// By stream.
    pending: [Pending; 2],
    flow: gst_base::UniqueFlowCombiner,
}

impl Output {
    pub fn new(state: Arc<Mutex<State>>, player: Player, audio: Option<AudioPad>, video: Option<VideoPad>) -> Self {
        let mut flow = gst_base::UniqueFlowCombiner::new();
        for pad in audio.iter().map(AudioPad::pad).chain(video.iter().map(VideoPad::pad)) {
            flow.add_pad(pad);
        }
        let contents = player.contents();
        let toc = toc::build(&contents.chapters);
        Self { state, player, backwards: None, contents, toc, audio, video, pending: Default::default(), flow }
    }

    /// Pushes one buffer or gap.
    pub fn step(&mut self, element: &gst::Element) -> Result<Progress, PauseReason> {
        self.follow_segment(element)?;
        let item = match &mut self.backwards {
            Some(backwards) => backwards.next_item(&mut self.player)?,
            None => self.player.next_item()?,
        };
        let Some(item) = item else { return Ok(Progress::SegmentPlayed) };
        if self.record_position(&item) {
            self.update_duration(element);
            self.push(item)?;
        }
        Ok(Progress::Playing)
    }

    fn push(&mut self, item: Item) -> Result<(), PauseReason> {
        let stream = item.stream();
        let is_coded = matches!(item, Item::Coded(_));
        let (start, duration) = timestamps(&item.span());
        let pad = self.pad(stream).ok_or(gst::FlowError::Error)?;
        let (mut buffer, chapter) = match (item, &mut self.audio, &mut self.video) {
            (Item::Sound(block), Some(audio), _) => {
                let chapter = block.chapter;
                (audio.buffer(block)?, chapter)
            }
            (Item::Picture(_), _, Some(video)) => {
                let picture = match &self.backwards {
                    Some(backwards) => backwards.picture(),
                    None => self.player.picture(),
                };
                (video.buffer(picture.ok_or(gst::FlowError::Error)?)?, 0)
            }
            (Item::Coded(frame), ..) => (caps::coded_buffer(frame), 0),
            _ => {
                self.push_sticky_events(stream, None);
                pad.push_event(gst::event::Gap::builder(start).duration(duration).build());
                self.pending[stream as usize].discont = true;
                return Ok(());
            }
        };

        self.push_sticky_events(stream, Some(chapter));
        let stamped = buffer.make_mut();
        stamped.set_pts(start);
        stamped.set_duration(duration);
        // Backwards, only a coded frame goes on where the last one ended.
        let jumps = self.backwards.as_ref().is_some_and(|backwards| !is_coded || backwards.starts_group());
        if self.pending[stream as usize].discont || jumps {
            stamped.set_flags(gst::BufferFlags::DISCONT);
        }
        self.pending[stream as usize].discont = false;
        self.flow.update_pad_flow(&pad, pad.push(buffer))?;
        Ok(())
    }

    fn pad(&self, stream: Stream) -> Option<gst::Pad> {
        match stream {
            Stream::Audio => Some(self.audio.as_ref()?.pad().clone()),
            Stream::Video => Some(self.video.as_ref()?.pad().clone()),
        }
    }

    fn follow_segment(&mut self, element: &gst::Element) -> Result<(), PauseReason> {
        let mut state = self.state.lock();
        if !state.has_pending_segment() {
            return Ok(());
        }
        if state.plays_back_from_end() {
            let end = MutexGuard::unlocked(&mut state, || self.player.measure())?;
            // Another seek may have come meanwhile.
            if state.plays_back_from_end() {
                state.play_back_from(end.map(clock_time));
            }
        }
        let (segment, seqnum) = state.take_pending_segment();
        drop(state);
        gst::debug!(CAT, obj = element, "Playing {segment:?}");

        let position = segment.position().unwrap_or_default();
        if segment.rate() < 0.0 {
            let start = segment.start().unwrap_or_default();
            self.backwards = Some(Backwards::new(exact_time(start)..exact_time(position)));
        } else {
            self.backwards = None;
            self.player.seek(exact_time(position), segment.stop().map(exact_time));
        }
        self.flow.reset();
        for pending in &mut self.pending {
            pending.segment = Some(gst::event::Segment::builder(&segment).seqnum(seqnum).build());
            pending.discont = true;
            // A flush may have swallowed the tags.
            pending.tagged_chapter = None;
        }
        if segment.flags().contains(gst::SegmentFlags::SEGMENT) {
            let _ =
                element.post_message(gst::message::SegmentStart::builder(position).src(element).seqnum(seqnum).build());
        }
        Ok(())
    }

    /// Records how far `item` is about to take the output. False if a seek has made it obsolete.
    fn record_position(&self, item: &Item) -> bool {
        let mut state = self.state.lock();
        if state.has_pending_segment() {
            return false;
        }
        if !matches!(item, Item::Gap(..)) {
            state.advance_over(clock_time(item.span().start)..clock_time(item.span().end));
        }
        if let Item::Sound(block) = item {
            state.set_audio_spec(block.spec);
        }
        true
    }

    fn update_duration(&self, element: &gst::Element) {
        let has_changed = self.state.lock().set_duration(self.player.duration().map(clock_time));
        if has_changed {
            let _ = element.post_message(gst::message::DurationChanged::builder().src(element).build());
        }
    }

    /// Sends those that are due on the stream's pad, in their order.
    fn push_sticky_events(&mut self, stream: Stream, chapter: Option<usize>) {
        let Some(pad) = self.pad(stream) else { return };
        let pending = &mut self.pending[stream as usize];
        if let Some(segment) = pending.segment.take() {
            pad.push_event(segment);
        }
        if let Some(index) = chapter
            && pending.tagged_chapter != chapter
        {
            pending.tagged_chapter = chapter;
            let chapters = self.player.chapters();
            let upstream = self.state.lock().upstream_tags();
            let title = (chapters.len() > 1).then(|| chapters[index].title());
            pad.push_event(gst::event::Tag::new(tags::global(&self.contents, title, upstream)));
            pad.push_event(gst::event::Tag::new(match self.contents.video {
                Some(video) if stream == Stream::Video => tags::of_video(video),
                _ => tags::of_sound(&chapters[index].sound, self.contents.looped.as_ref()),
            }));
        }
        if let Some(toc) = &self.toc
            && !pending.sent_toc
        {
            pending.sent_toc = pad.push_event(gst::event::Toc::new(toc, false));
        }
    }

    /// Sends what is still owed at the end of a segment, even of an empty one.
    pub fn finish_segment(&mut self, element: &gst::Element) {
        self.update_duration(element);
        // The sounds of a stream are known only now.
        if self.player.chapters().len() > self.contents.chapters.len() {
            self.contents = self.player.contents();
            self.toc = toc::build(&self.contents.chapters);
            for pending in &mut self.pending {
                pending.sent_toc = false;
            }
            self.state.lock().set_contents(self.contents.clone());
        }
        for stream in [Stream::Audio, Stream::Video] {
            self.push_sticky_events(stream, None);
        }
    }
}

/// The start and duration of `span`, such that consecutive spans meet exactly.
fn timestamps(span: &Range<Time>) -> (ClockTime, ClockTime) {
    (clock_time(span.start), clock_time(span.end) - clock_time(span.start))
}
