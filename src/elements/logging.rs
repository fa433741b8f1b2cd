// SPDX-License-Identifier: MPL-2.0

//! Passes the messages of the formats and the player on to GStreamer's log.

use gst::glib::IntoGStr;
use gst::prelude::*;
use once_cell::sync::Lazy;

use retromedia_core::log::{self, Record};

static CAT: Lazy<gst::DebugCategory> = Lazy::new(|| {
    gst::DebugCategory::new("retromediaformat", gst::DebugColorFlags::empty(), Some("Retromedia file formats"))
});

pub fn connect() {
    Lazy::force(&CAT);
    log::set_logger(write);
}

fn write(record: &Record) {
    if CAT.above_threshold(gst::DebugLevel::Debug) {
        record.file.run_with_gstr(|file| {
            CAT.log(gst::Object::NONE, gst::DebugLevel::Debug, file, record.module, record.line, record.message);
        });
    }
}
