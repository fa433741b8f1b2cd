// SPDX-License-Identifier: MPL-2.0

//! Why the task stops, and what the pipeline hears of it.

use gst::glib;
use gst::glib::translate::IntoGlib;
use gst::prelude::*;
use gst::subclass::prelude::*;

use super::CAT;
use super::imp::Demux;
use crate::elements::errors;
use crate::error::Error;

#[derive(Debug)]
pub enum Halt {
    Finished,
    Flow(gst::FlowError),
    /// Downstream takes neither these caps nor any others that we could offer.
    Refused(gst::Caps),
    Failed(Error),
}

impl Halt {
    fn is_flushing(&self) -> bool {
        matches!(self, Self::Flow(gst::FlowError::Flushing) | Self::Failed(Error::Interrupted))
    }

    fn is_finished(&self) -> bool {
        matches!(self, Self::Finished | Self::Flow(gst::FlowError::Eos))
    }

    pub fn is_error(&self) -> bool {
        !self.is_flushing() && !self.is_finished()
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<gst::FlowError> for Halt {
    fn from(flow: gst::FlowError) -> Self {
        Self::Flow(flow)
    }
}

impl From<glib::BoolError> for Halt {
    fn from(error: glib::BoolError) -> Self {
        gst::error!(CAT, "{error}");
        Self::Flow(gst::FlowError::Error)
    }
}

impl Demux {
    /// Pauses the task, and tells the pipeline why.
    pub fn halt(&self, halt: &Halt) {
        gst::debug!(CAT, imp = self, "Pausing: {halt:?}");
        let (is_flushing, is_finished) = (halt.is_flushing(), halt.is_finished());

        // What follows the last byte tells whether there is a next track.
        self.spool().filter(|_| is_finished).iter().for_each(|spool| spool.wait_for_due_end());
        let mut shared = self.shared.lock();
        if shared.segment_is_new && is_finished {
            return;
        }
        let Some(feed) = &shared.feed else { return };
        feed.pause();
        if is_flushing {
            return;
        }
        let (spool, seqnum, has_successor) = (feed.spool.clone(), shared.seqnum, shared.has_successor);
        let segment_end =
            (is_finished && shared.segment.flags().contains(gst::SegmentFlags::SEGMENT)).then(|| shared.segment_end());
        if let Some(end) = segment_end {
            shared.segment.set_position(end);
        }
        drop(shared);

        let element = self.obj();
        if let Some(end) = segment_end {
            self.push_to_all(&gst::event::SegmentDone::builder(end).seqnum_if_some(seqnum).build());
            let _ = element
                .post_message(gst::message::SegmentDone::builder(end).src(&*element).seqnum_if_some(seqnum).build());
            return;
        }
        match halt {
            Halt::Failed(error) => errors::post(&*element, error),
            Halt::Refused(caps) => gst::element_error!(
                element,
                gst::CoreError::Negotiation,
                ("The next element does not accept {caps}"),
                ["not-negotiated"]
            ),
            Halt::Flow(flow) if !is_finished => gst::element_error!(
                element,
                gst::StreamError::Failed,
                ("Internal data stream error."),
                ["streaming stopped, reason {flow}"],
                details: gst::Structure::builder("details").field("flow-return", flow.into_glib()).build()
            ),
            _ => {}
        }
        if !has_successor {
            self.push_to_all(&gst::event::Eos::builder().seqnum_if_some(seqnum).build());
        }
        spool.iter().for_each(|spool| spool.close());
    }
}
