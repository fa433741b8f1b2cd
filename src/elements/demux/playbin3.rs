// SPDX-License-Identifier: MPL-2.0

//! Works around races in playbin3, in the versions of GStreamer that have them.

use std::time::{Duration, Instant};

use gst::prelude::*;
use parking_lot::Mutex;

use retromedia_core::error::Result;
use retromedia_core::source::Cancellable;

/// 1.22, 1.26 and 1.28 all have the races. If `in_playbin3` of the stress tests hangs on a later one, it has them too.
const NEWEST_FAULTY_VERSION: (u32, u32) = (1, 28);

/// Ample for an event to pass through empty queues.
const CAPS_PASSAGE: Duration = Duration::from_millis(10);
/// The pipeline may be waiting for us instead, as for the EOS of an empty segment.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// The uridecodebin3 around `element`, if its version has the races.
fn faulty_uridecodebin3(element: &gst::Element) -> Option<gst::Element> {
    let (major, minor, ..) = gst::version();
    if (major, minor) > NEWEST_FAULTY_VERSION {
        return None;
    }
    let ancestors = std::iter::successors(element.parent(), |ancestor| ancestor.parent());
    let is_wanted = |bin: &gst::Element| bin.factory().is_some_and(|factory| factory.name() == "uridecodebin3");
    ancestors.filter_map(|ancestor| ancestor.downcast().ok()).find(is_wanted)
}

fn wait_for_pause(bin: &gst::Element, since: Instant, cancellable: &Cancellable) -> Result<()> {
    while bin.current_state() < gst::State::Paused && since.elapsed() < LONGEST_WAIT {
        cancellable.check()?;
        std::thread::sleep(Duration::from_micros(500));
    }
    Ok(())
}

/// uridecodebin3 starts its source before its decodebin3. Data that arrives in between is
/// refused as flushing, and the pipeline never prerolls.
pub fn wait_for_start(element: &gst::Element, cancellable: &Cancellable) -> Result<()> {
    match faulty_uridecodebin3(element) {
        Some(bin) => wait_for_pause(&bin, Instant::now(), cancellable),
        None => Ok(()),
    }
}

/// A very short video can end before decodebin3 has taken up both its streams. It then
/// discards the one that has ended, and waits for ever for that one's EOS.
pub fn wait_for_preroll(element: &gst::Element, opened: Instant, cancellable: &Cancellable) -> Result<()> {
    match faulty_uridecodebin3(element).and_then(|bin| bin.parent()).and_downcast() {
        Some(player) => wait_for_pause(&player, opened, cancellable),
        None => Ok(()),
    }
}

pub fn loses_flushes(element: &gst::Element) -> bool {
    faulty_uridecodebin3(element).is_some()
}

/// Keeps a flush away from a change of caps.
#[derive(Default)]
pub struct FlushGuard {
    last_caps_change: Mutex<Option<Instant>>,
}

impl FlushGuard {
    /// Waits for any [`FlushGuard::push_flush_start`] that is under way.
    pub fn before_caps_change(&self) {
        *self.last_caps_change.lock() = Some(Instant::now());
    }

    pub fn push_flush_start(&self, pads: &[gst::Pad], event: &gst::Event) {
        // decodebin3 unlinks its output for a moment when raw caps change. A flush-start that falls
        // into that moment is lost, and the flush-stop then deadlocks. Nothing tells when the caps
        // have passed, so all we can do is give them time.
        let last_change = self.last_caps_change.lock();
        if let Some(time) = *last_change {
            std::thread::sleep(CAPS_PASSAGE.saturating_sub(time.elapsed()));
        }
        // At the end of a file, one stream's thread sends the other's EOS, and may block in its queue.
        // Flushing either stream then waits until the other has been flushed.
        std::thread::scope(|scope| {
            for pad in pads {
                scope.spawn(move || pad.push_event(event.clone()));
            }
        });
    }
}
