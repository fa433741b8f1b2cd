// SPDX-License-Identifier: MPL-2.0

//! Faults of avdemux_sol, with GStreamer 1.22 and FFmpeg 5.

use gst::prelude::*;
use parking_lot::Mutex;

const MOST_EMPTY_BUFFERS: usize = 256;

#[derive(Default)]
struct Seen {
    time: Option<gst::ClockTime>,
    empty_in_a_row: usize,
}

pub fn mend_input(sinkpad: &gst::Pad) {
    let seen = Mutex::new(Seen::default());
    sinkpad.add_probe(gst::PadProbeType::BUFFER, move |_, info| {
        let (mut seen, Some(buffer)) = (seen.lock(), info.buffer_mut()) else { return gst::PadProbeReturn::Ok };

        // It stamps every buffer 0. Without a time, the base class counts on by samples.
        let is_repeat = buffer.pts() == seen.time && !buffer.flags().contains(gst::BufferFlags::DISCONT);
        seen.time = buffer.pts();
        if is_repeat {
            buffer.make_mut().set_pts(None);
        }

        // It follows the file with empty buffers until it is told that this is the end.
        seen.empty_in_a_row = if buffer.size() == 0 { seen.empty_in_a_row + 1 } else { 0 };
        if seen.empty_in_a_row > MOST_EMPTY_BUFFERS {
            info.flow_res = Err(gst::FlowError::Eos);
            return gst::PadProbeReturn::Handled;
        }
        gst::PadProbeReturn::Ok
    });
}
