// SPDX-License-Identifier: MPL-2.0

//! The source pads, as all threads see them.

use gst::glib;
use gst::prelude::*;
use parking_lot::Mutex;

use super::playbin3::FlushGuard;
use super::{pad_name, playbin3};
use retromedia_core::playback::Stream;

/// Makes a pad with the element's event and query functions.
pub type BuildPad = fn(&gst::PadTemplate, Stream) -> gst::Pad;

/// Its locks are never held while pushing or adding a pad.
pub struct SrcPads {
    build_pad: BuildPad,
    pads: Mutex<Vec<gst::Pad>>,
    /// The video pad's, in which the task may be waiting for a buffer.
    pool: Mutex<Option<gst::BufferPool>>,
    flush_guard: FlushGuard,
}

impl SrcPads {
    pub fn new(build_pad: BuildPad) -> Self {
        Self { build_pad, pads: Mutex::default(), pool: Mutex::default(), flush_guard: FlushGuard::default() }
    }

    pub fn all(&self) -> Vec<gst::Pad> {
        self.pads.lock().clone()
    }

    pub fn push_event(&self, event: &gst::Event) {
        for pad in self.all() {
            pad.push_event(event.clone());
        }
    }

    pub fn push_caps(&self, pad: &gst::Pad, caps: &gst::Caps) -> bool {
        if pad.current_caps().is_some_and(|current| current != *caps) {
            self.flush_guard.before_caps_change();
        }
        pad.push_event(gst::event::Caps::new(caps))
    }

    pub fn push_flush_start(&self, element: &gst::Element, event: &gst::Event) {
        if playbin3::loses_flushes(element) {
            self.flush_guard.push_flush_start(&self.all(), event);
        } else {
            self.push_event(event);
        }
    }

    pub fn set_pool(&self, pool: Option<gst::BufferPool>) {
        *self.pool.lock() = pool;
    }

    pub fn set_pool_flushing(&self, is_flushing: bool) {
        if let Some(pool) = &*self.pool.lock() {
            pool.set_flushing(is_flushing);
        }
    }

    /// Starts a stream on its pad, which is added unless the previous file left one.
    ///
    /// Applications read a new pad's caps in `pad-added`, so it has the `raw` ones by then. They go
    /// nowhere until the next push, and can still be replaced to suit what has been linked.
    pub fn start_stream(
        &self,
        element: &gst::Element,
        stream: Stream,
        group: gst::GroupId,
        raw: &gst::Caps,
    ) -> Result<gst::Pad, glib::BoolError> {
        let name = pad_name(stream);
        let stream_start = |pad: &gst::Pad| {
            gst::event::StreamStart::builder(&pad.create_stream_id(element, Some(name))).group_id(group).build()
        };
        if let Some(pad) = element.static_pad(name) {
            pad.push_event(stream_start(&pad));
            return Ok(pad);
        }

        let template = element.pad_template(name).ok_or_else(|| glib::bool_error!("No {name} pad"))?;
        let pad = (self.build_pad)(&template, stream);
        pad.set_active(true)?;
        pad.push_event(stream_start(&pad));
        pad.push_event(gst::event::Caps::new(raw));
        self.pads.lock().push(pad.clone());
        element.add_pad(&pad)?;
        // Only now, so that a decoder could be linked on the strength of the template.
        pad.use_fixed_caps();
        Ok(pad)
    }

    pub fn remove(&self, element: &gst::Element, stream: Stream) {
        let Some(pad) = element.static_pad(pad_name(stream)) else { return };
        self.pads.lock().retain(|other| *other != pad);
        pad.push_event(gst::event::Eos::new());
        // These fail only for a pad that was never added.
        let _ = pad.set_active(false).and_then(|()| element.remove_pad(&pad));
    }
}
