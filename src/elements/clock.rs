// SPDX-License-Identifier: MPL-2.0

//! Our exact times as GStreamer's.

use retromedia_core::time::Time;

pub fn clock_time(time: Time) -> gst::ClockTime {
    gst::ClockTime::from_nseconds(time.nanos())
}

pub fn exact_time(time: gst::ClockTime) -> Time {
    Time::from_timestamp(time.nseconds())
}
