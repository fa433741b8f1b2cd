// SPDX-License-Identifier: MPL-2.0

//! Seeks. The handler only records the new segment; the task does the work, and can be interrupted.

use std::sync::Arc;

use gst::prelude::*;
use gst::{ClockTime, SeekFlags, SeekType};
use parking_lot::{Mutex, ReentrantMutex};

use super::src_pads::SrcPads;
use super::state::State;
use super::task::StreamingTask;
use super::{CAT, push, toc};

pub struct SeekHandler {
    sinkpad: gst::Pad,
    pads: Arc<SrcPads>,
    state: Arc<Mutex<State>>,
    task: Arc<StreamingTask>,
    /// Keeps flushing seeks from overtaking each other.
    flush_lock: ReentrantMutex<()>,
}

impl SeekHandler {
    pub fn new(sinkpad: gst::Pad, pads: Arc<SrcPads>, state: Arc<Mutex<State>>, task: Arc<StreamingTask>) -> Self {
        Self { sinkpad, pads, state, task, flush_lock: ReentrantMutex::default() }
    }

    pub fn select_chapter(&self, element: &gst::Element, uid: &str, seqnum: gst::Seqnum) -> bool {
        let start = self.state.lock().contents().and_then(|contents| toc::start_of(&contents.chapters, uid));
        let Some(start) = start else {
            gst::warning!(CAT, obj = element, "There is no chapter {uid}");
            return false;
        };
        let flags = SeekFlags::FLUSH | SeekFlags::ACCURATE;
        let seek = gst::event::Seek::builder(1.0, flags, SeekType::Set, start, SeekType::Set, ClockTime::NONE);
        element.send_event(seek.seqnum(seqnum).build())
    }

    pub fn seek(&self, element: &gst::Element, seek: &gst::event::Seek) -> bool {
        gst::debug!(CAT, obj = element, "Handling {seek:?}");
        let (_, flags, ..) = seek.get();
        let _one_at_a_time = if flags.contains(SeekFlags::FLUSH) { Some(self.flush_lock.lock()) } else { None };
        {
            let mut state = self.state.lock();
            // The same seek comes up from each sink.
            if state.seqnum() == Some(seek.seqnum()) {
                return true;
            }
            if state.file().is_none() {
                gst::debug!(CAT, obj = element, "Keeping the seek until the file is open");
                state.keep_early_seek(seek);
                return true;
            }
        }

        if flags.contains(SeekFlags::INSTANT_RATE_CHANGE) {
            return self.change_rate(seek);
        }
        if self.offer_upstream(seek) {
            gst::debug!(CAT, obj = element, "Upstream has done the seek");
            return true;
        }
        if self.state.lock().segment_after(seek).is_none() {
            gst::debug!(CAT, obj = element, "Refusing the seek, in {:?}", self.state.lock().file());
            return false;
        }
        if !flags.contains(SeekFlags::FLUSH) {
            return self.apply(seek);
        }
        self.flush_start(element, seek.seqnum());
        let _task_is_paused = self.task.interrupt();
        self.flush_stop(seek.seqnum());
        self.apply(seek)
    }

    fn is_push_mode(&self) -> bool {
        self.sinkpad.mode() == gst::PadMode::Push
    }

    /// An upstream that deals in time, such as a playlist, knows better.
    fn offer_upstream(&self, seek: &gst::event::Seek) -> bool {
        self.is_push_mode()
            && push::upstream_seeks_in(&self.sinkpad, gst::Format::Time)
            && self.sinkpad.push_event(seek.event().to_owned())
    }

    fn flush_start(&self, element: &gst::Element, seqnum: gst::Seqnum) {
        let event = gst::event::FlushStart::builder().seqnum(seqnum).build();
        self.pads.push_flush_start(element, &event);
        self.flush_pulled_source(event);
        self.pads.set_pool_flushing(true);
    }

    fn flush_stop(&self, seqnum: gst::Seqnum) {
        let event = gst::event::FlushStop::builder(true).seqnum(seqnum).build();
        self.pads.push_event(&event);
        self.flush_pulled_source(event);
        self.pads.set_pool_flushing(false);
    }

    /// A pull may be waiting for a download. Pushed input asks for what it needs by itself.
    fn flush_pulled_source(&self, event: gst::Event) {
        if !self.is_push_mode() {
            self.sinkpad.push_event(event);
        }
    }

    fn apply(&self, seek: &gst::event::Seek) -> bool {
        let mut state = self.state.lock();
        if !state.apply_seek(seek) {
            return false;
        }
        self.task.resume();
        true
    }

    fn change_rate(&self, seek: &gst::event::Seek) -> bool {
        let (rate, flags, start_type, _, stop_type, _) = seek.get();
        if start_type != SeekType::None || stop_type != SeekType::None || flags.contains(SeekFlags::FLUSH) {
            return false;
        }
        let multiplier = rate / self.state.lock().segment().rate();
        if multiplier <= 0.0 {
            return false;
        }
        // The trick modes have the same bits in both kinds of flags, and the event keeps no others.
        let trick_modes = gst::SegmentFlags::from_bits_truncate(flags.bits());
        let event = gst::event::InstantRateChange::builder(multiplier, trick_modes).seqnum(seek.seqnum()).build();
        self.pads.push_event(&event);
        true
    }
}
