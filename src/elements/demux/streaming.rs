// SPDX-License-Identifier: MPL-2.0

//! The body of the streaming task: it opens the file, plays it, and tells the pipeline why it pauses.

use std::sync::Arc;
use std::time::Instant;

use gst::prelude::*;
use parking_lot::Mutex;

use super::open::Request;
use super::output::{Output, Progress};
use super::pause::PauseReason;
use super::src_pads::SrcPads;
use super::state::State;
use super::task::StreamingTask;
use super::{CAT, decodebin, playbin3};
use crate::elements::errors;

enum Stage {
    Opening,
    Playing { output: Box<Output>, since: Instant },
}

pub struct Streaming {
    request: Request,
    pads: Arc<SrcPads>,
    state: Arc<Mutex<State>>,
    task: Arc<StreamingTask>,
    stage: Stage,
}

impl Streaming {
    pub fn new(request: Request, pads: Arc<SrcPads>, state: Arc<Mutex<State>>, task: Arc<StreamingTask>) -> Self {
        Self { request, pads, state, task, stage: Stage::Opening }
    }

    pub fn iterate(&mut self, element: &gst::Element) {
        let result = self.step(element);
        errors::post_warnings(element, &self.request.source);
        if let Err(reason) = result {
            self.pause(element, &reason);
        }
    }

    fn step(&mut self, element: &gst::Element) -> Result<(), PauseReason> {
        let Stage::Playing { output, since } = &mut self.stage else {
            let output = Box::new(self.request.open(element, &self.pads, &self.state)?);
            self.stage = Stage::Playing { output, since: Instant::now() };
            return Ok(());
        };
        if output.step(element)? == Progress::Playing {
            return Ok(());
        }
        if self.pads.all().len() > 1 {
            playbin3::wait_for_preroll(element, *since, self.request.source.cancellable())?;
        }
        output.finish_segment(element);
        Err(PauseReason::Eos)
    }

    pub fn pause(&self, element: &gst::Element, reason: &PauseReason) {
        gst::debug!(CAT, obj = element, "Pausing the task: {reason:?}");
        match reason {
            PauseReason::Flushing => {
                self.task.pause();
            }
            PauseReason::Eos => self.end_segment(element),
            error => {
                decodebin::wait_until_plugged(element, &self.request.sinkpad, self.request.source.cancellable());
                if self.task.pause() {
                    error.post_error(element);
                    let seqnum = self.state.lock().seqnum();
                    self.end_stream(seqnum);
                }
            }
        }
    }

    fn end_segment(&self, element: &gst::Element) {
        // What follows the last byte tells whether there is a next track.
        if let Some(input) = &self.request.push_input {
            input.wait_for_due_end();
        }
        let mut state = self.state.lock();
        // A seek has given the task more to do.
        if state.has_pending_segment() {
            return;
        }
        if !self.task.pause() {
            return;
        }
        let seqnum = state.seqnum();
        if !state.segment().flags().contains(gst::SegmentFlags::SEGMENT) {
            drop(state);
            return self.end_stream(seqnum);
        }
        state.advance_to_end();
        let end = state.segment().position();
        drop(state);
        self.pads.push_event(&gst::event::SegmentDone::builder(end).seqnum_if_some(seqnum).build());
        let _ =
            element.post_message(gst::message::SegmentDone::builder(end).src(element).seqnum_if_some(seqnum).build());
    }

    fn end_stream(&self, seqnum: Option<gst::Seqnum>) {
        let input = self.request.push_input.as_deref();
        if !input.is_some_and(|input| input.is_followed_by_stream()) {
            self.pads.push_event(&gst::event::Eos::builder().seqnum_if_some(seqnum).build());
        }
        if let Some(input) = input {
            input.stop_reading();
        }
    }
}
