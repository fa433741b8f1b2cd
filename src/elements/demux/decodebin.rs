// SPDX-License-Identifier: MPL-2.0

//! decodebin and parsebin discard the errors of an element until they have finished plugging it.
//! A reader that refuses its file at once could be quicker, and the player would wait for ever.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::imp::Demux;
use crate::source::Ledger;

const POLL: Duration = Duration::from_millis(1);

impl Demux {
    /// Returns once an error would reach the application, or the task is interrupted.
    pub fn wait_until_plugged(&self, ledger: &Ledger) {
        let Some(pad) = self.plugging_pad() else { return };
        // The plugging thread may want to join our task, so another one waits for its lock.
        let (sender, receiver) = mpsc::channel::<()>();
        self.obj().call_async(move |_| {
            drop(pad.stream_lock());
            drop(sender);
        });
        while receiver.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) && ledger.check_interrupted().is_ok() {}
    }

    /// The sink pad of the element before us, whose task does the plugging under that pad's stream lock.
    /// In push mode our task starts with the first data, which that thread sends only afterwards.
    fn plugging_pad(&self) -> Option<gst::Pad> {
        let bin = self.obj().parent()?.downcast::<gst::Element>().ok()?;
        let is_autoplugged = matches!(bin.factory()?.name().as_str(), "decodebin" | "parsebin");
        if !is_autoplugged || self.sinkpad.mode() != gst::PadMode::Pull {
            return None;
        }
        self.sinkpad.peer()?.parent_element()?.static_pad("sink")
    }
}
