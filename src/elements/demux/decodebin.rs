// SPDX-License-Identifier: MPL-2.0

//! decodebin and parsebin discard the errors of an element until they have finished plugging it.
//! A reader that refuses its file at once could be quicker, and the player would wait for ever.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use gst::prelude::*;

use retromedia_core::source::Cancellable;

const POLL: Duration = Duration::from_millis(1);

/// Returns once an error would reach the application, or the task is interrupted.
pub fn wait_until_plugged(element: &gst::Element, sinkpad: &gst::Pad, cancellable: &Cancellable) {
    let Some(pad) = plugging_pad(element, sinkpad) else { return };
    // The plugging thread may want to join our task, so another one waits for its lock.
    let (sender, receiver) = mpsc::channel::<()>();
    element.call_async(move |_| {
        drop(pad.stream_lock());
        drop(sender);
    });
    while receiver.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) && !cancellable.is_cancelled() {}
}

/// The sink pad of the element before us, whose task does the plugging under that pad's stream lock.
/// In push mode our task starts with the first data, which that thread sends only afterwards.
fn plugging_pad(element: &gst::Element, sinkpad: &gst::Pad) -> Option<gst::Pad> {
    let bin = element.parent()?.downcast::<gst::Element>().ok()?;
    let is_autoplugged = matches!(bin.factory()?.name().as_str(), "decodebin" | "parsebin");
    if !is_autoplugged || sinkpad.mode() != gst::PadMode::Pull {
        return None;
    }
    sinkpad.peer()?.parent_element()?.static_pad("sink")
}
