// SPDX-License-Identifier: MPL-2.0

//! Input in pull mode: a file, or the buffer in front of a download.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use bytes::Bytes;
use gst::SchedulingFlags;
use gst::prelude::*;
use once_cell::sync::OnceCell;
use parking_lot::Mutex;

use super::CAT;
use retromedia_core::error::{Error, Result};
use retromedia_core::limits;
use retromedia_core::source::Input;

/// A pull from a download waits for all that it asks for.
const STREAMING_READ_AHEAD: usize = 4096;
/// Well below the distance at which a buffer stops waiting and seeks.
const STEP: usize = 64 << 10;

fn scheduling(pad: &gst::Pad) -> gst::query::Scheduling<gst::Query> {
    let mut query = gst::query::Scheduling::new();
    pad.peer_query(&mut query);
    query
}

fn is_download(pad: &gst::Pad) -> bool {
    scheduling(pad).result().0.intersects(SchedulingFlags::BANDWIDTH_LIMITED | SchedulingFlags::SEQUENTIAL)
}

/// Looks upstream, through bins. The buffering query would tell too, but downloadbuffer cannot take it this early.
fn has_ring_buffer(sinkpad: &gst::Pad) -> bool {
    const SIZE: &str = "ring-buffer-max-size";
    let Some(peer) = sinkpad.peer() else { return false };
    if let Some(proxy) = peer.downcast_ref::<gst::ProxyPad>() {
        return proxy.internal().is_some_and(|inner| has_ring_buffer(inner.upcast_ref()));
    }
    let Some(element) = peer.parent_element() else { return false };
    if element.has_property_with_type(SIZE, u64::static_type()) {
        return element.property::<u64>(SIZE) > 0;
    }
    element.static_pad("sink").is_some_and(|pad| has_ring_buffer(&pad))
}

/// In GStreamer 1.22 each kind of download buffer works in only one mode. Pushing from a temporary file,
/// queue2 loses the end and downloadbuffer sends no EOS. Pulled from twice, a ring buffer gives wrong bytes.
pub fn is_possible(pad: &gst::Pad) -> bool {
    scheduling(pad).has_scheduling_mode_with_flags(gst::PadMode::Pull, SchedulingFlags::SEEKABLE)
        && !has_ring_buffer(pad)
}

pub struct PullInput {
    pad: gst::Pad,
    is_streaming: AtomicBool,
    /// While a download is being opened: how far it is known to have come.
    arrived: Mutex<Option<u64>>,
    stated_size: OnceCell<Option<u64>>,
    measured_size: OnceCell<u64>,
}

impl PullInput {
    pub fn new(pad: &gst::Pad) -> Self {
        let is_download = is_download(pad);
        gst::debug!(CAT, obj = pad, "Upstream is a download: {is_download}");
        Self {
            pad: pad.clone(),
            is_streaming: AtomicBool::new(is_download),
            arrived: Mutex::new(is_download.then_some(0)),
            stated_size: OnceCell::new(),
            measured_size: OnceCell::new(),
        }
    }

    fn pull(&self, offset: u64, length: usize) -> Result<Bytes> {
        let failure = |cause: &dyn std::fmt::Display| Error::Io(format!("{cause} at byte {offset}"));
        match self.pad.pull_range(offset, length.try_into().unwrap_or(u32::MAX)) {
            Ok(buffer) => {
                buffer.into_mapped_buffer_readable().map(Bytes::from_owner).map_err(|_| failure(&"unreadable memory"))
            }
            Err(gst::FlowError::Eos) => Ok(Bytes::new()),
            Err(gst::FlowError::Flushing) => Err(Error::Interrupted),
            Err(flow) => Err(failure(&flow)),
        }
    }

    /// Waits for the download to get near `offset`. A jump would make the buffer ask for a range, and
    /// simple servers fail at that, though they seem seekable. Only the user's own seeks are worth the risk.
    fn approach(&self, offset: u64) -> Result<()> {
        if let Some(arrived) = &mut *self.arrived.lock() {
            while offset.saturating_sub(*arrived) > STEP as u64 && !self.pull(*arrived + STEP as u64, 1)?.is_empty() {
                *arrived += STEP as u64;
            }
        }
        Ok(())
    }

    /// For an input of unknown size. queue2 answers a pull across the end with nothing at all.
    fn pull_what_exists(&self, offset: u64, length: usize) -> Result<Bytes> {
        let (mut bytes, mut step) = (Vec::new(), length);
        while bytes.len() < length && step > 0 {
            let piece = self.pull(offset.saturating_add(bytes.len() as u64), step.min(length - bytes.len()))?;
            if piece.is_empty() {
                step /= 2;
            }
            bytes.extend_from_slice(&piece);
        }
        Ok(bytes.into())
    }

    /// `None` only while streaming.
    fn find_size(&self) -> Result<Option<u64>> {
        let stated = self.stated_size.get_or_try_init(|| self.ask_size())?;
        if stated.is_some() || self.is_streaming() {
            return Ok(*stated);
        }
        self.measured_size.get_or_try_init(|| self.measure()).copied().map(Some)
    }

    fn ask_size(&self) -> Result<Option<u64>> {
        // A download learns its size with its first bytes.
        if self.arrived.lock().is_some() {
            self.pull(0, 1)?;
        }
        Ok(self.pad.peer_query_duration::<gst::format::Bytes>().map(|size| *size))
    }

    /// Reads to the end, because a buffer would take a pull beyond it for a seek.
    fn measure(&self) -> Result<u64> {
        let mut size = 0;
        loop {
            let length = self.pull_what_exists(size, STEP)?.len();
            size += length as u64;
            limits::KEPT_INPUT.check(size)?;
            if length < STEP {
                return Ok(size);
            }
        }
    }
}

impl Input for PullInput {
    fn fetch(&self, offset: u64, need: usize, want: usize) -> Result<Bytes> {
        let want = if self.is_streaming() { want.min(STREAMING_READ_AHEAD).max(need) } else { want };
        let size = self.find_size()?;
        if size.is_some_and(|size| offset >= size) {
            return Ok(Bytes::new());
        }
        self.approach(offset)?;
        match size {
            Some(size) => self.pull(offset, (size - offset).min(want as u64) as usize),
            None => self.pull_what_exists(offset, want),
        }
    }

    fn size(&self) -> Option<u64> {
        self.find_size().ok().flatten()
    }

    fn is_streaming(&self) -> bool {
        self.is_streaming.load(Relaxed)
    }

    fn collect(&self) -> Result<()> {
        self.is_streaming.store(false, Relaxed);
        self.find_size().map(drop)
    }

    /// The first call shows that the file is open and playing.
    fn release(&self, _offset: u64) {
        *self.arrived.lock() = None;
    }
}
