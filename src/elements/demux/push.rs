// SPDX-License-Identifier: MPL-2.0

//! Input in push mode, and all else that reaches the sink pad.

use std::sync::Arc;

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::imp::Demux;
use crate::source::{Refusal, Source, Spool, Upstream};

impl Demux {
    pub fn spool(&self) -> Option<Arc<Spool>> {
        self.shared.lock().feed.as_ref()?.spool.clone()
    }

    /// The task starts with the first data, when upstream can answer queries.
    fn spool_or_start(&self) -> Option<Arc<Spool>> {
        self.spool().or_else(|| {
            let spool = Arc::new(Spool::new(self.seekable_upstream()));
            self.start_feed(Source::new(spool.clone()), Some(spool));
            self.spool()
        })
    }

    pub fn upstream_seeks_in(&self, format: gst::Format) -> bool {
        let mut query = gst::query::Seeking::new(format);
        self.sinkpad.peer_query(&mut query) && query.result().0 && query.format() == format
    }

    fn seekable_upstream(&self) -> Option<Upstream> {
        let size = self
            .upstream_seeks_in(gst::Format::Bytes)
            .then(|| self.sinkpad.peer_query_duration::<gst::format::Bytes>())??;
        let pad = self.sinkpad.clone();
        let seek = move |offset| {
            let (start, no_stop) = (gst::format::Bytes::from_u64(offset), gst::format::Bytes::NONE);
            let flags = gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE;
            pad.push_event(gst::event::Seek::new(1.0, flags, gst::SeekType::Set, start, gst::SeekType::None, no_stop))
        };
        (*size > 0).then(|| Upstream { size: *size, seek: Box::new(seek) })
    }

    pub fn chain(&self, buffer: &gst::Buffer) -> Result<gst::FlowSuccess, gst::FlowError> {
        let bytes = buffer.map_readable().map_err(|_| gst::FlowError::Error)?;
        match self.spool_or_start().ok_or(gst::FlowError::Flushing)?.write(&bytes) {
            Ok(()) => Ok(gst::FlowSuccess::Ok),
            Err(Refusal::Flushing) => Err(gst::FlowError::Flushing),
            // The task has posted any error itself.
            Err(Refusal::Closed) => Err(gst::FlowError::Eos),
        }
    }

    pub fn sink_event(&self, event: gst::Event) -> bool {
        use gst::EventView;

        if self.sinkpad.mode() != gst::PadMode::Push && !event.is_sticky() {
            return true;
        }
        match event.view() {
            EventView::StreamStart(start) => self.stream_start(start.stream_id()),
            EventView::Tag(tags) => self.shared.lock().upstream_tags = Some(tags.tag_owned()),
            EventView::Eos(_) if self.sinkpad.mode() == gst::PadMode::Push => {
                self.spool_or_start().iter().for_each(|spool| spool.end())
            }
            EventView::FlushStart(_) if self.spool().is_some_and(|spool| spool.begin_flush()) => {}
            EventView::FlushStop(_) if self.spool().is_some_and(|spool| spool.end_flush()) => {}
            EventView::FlushStart(_) => self.push_to_all(&event),
            // Someone else has repositioned upstream, so what follows is taken as a new file.
            EventView::FlushStop(_) => {
                self.stop_feed();
                self.push_to_all(&event);
                self.shared.lock().segment = gst::FormattedSegment::new();
            }
            // These describe the bytes, not what we make of them.
            EventView::Caps(_)
            | EventView::Segment(_)
            | EventView::SegmentDone(_)
            | EventView::Gap(_)
            | EventView::Eos(_) => {}
            _ if event.is_sticky() => {}
            _ => return gst::Pad::event_default(&self.sinkpad, Some(&*self.obj()), event),
        }
        true
    }

    /// A new stream behind the current one is the next track: finish this file, then open that.
    fn stream_start(&self, id: &str) {
        let Some(spool) = self.spool() else { return };
        if !spool.has_ended() && self.sinkpad.stream_id().is_some_and(|current| current == id) {
            return;
        }
        self.shared.lock().has_successor = !spool.has_ended();
        spool.end();
        spool.wait_until_closed();
        self.stop_feed();

        let mut shared = self.shared.lock();
        let elapsed = shared.segment.to_running_time(shared.segment.position()).filter(|_| shared.has_successor);
        shared.segment = gst::FormattedSegment::new();
        shared.segment.set_base(elapsed.unwrap_or_default());
        (shared.has_successor, shared.seqnum, shared.upstream_tags) = (false, None, None);
    }

    pub fn sink_query(&self, query: &mut gst::QueryRef) -> bool {
        // The content decides, whatever a typefinder or a server has called it.
        if let gst::QueryViewMut::AcceptCaps(accept) = query.view_mut() {
            accept.set_result(true);
            return true;
        }
        !query.is_serialized() && gst::Pad::query_default(&self.sinkpad, Some(&*self.obj()), query)
    }
}
