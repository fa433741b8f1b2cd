// SPDX-License-Identifier: MPL-2.0

//! Works around races in the playbin3 of GStreamer 1.22.

use std::time::{Duration, Instant};

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::imp::Demux;
use crate::error::Result;
use crate::source::Ledger;

/// Ample for an event to pass through empty queues.
const CAPS_PASSAGE: Duration = Duration::from_millis(10);
/// The pipeline may be waiting for us instead, as for the EOS of an empty segment.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

fn wait_for_pause(bin: &gst::Element, since: Instant, ledger: &Ledger) -> Result<()> {
    while bin.current_state() < gst::State::Paused && since.elapsed() < LONGEST_WAIT {
        ledger.check_interrupted()?;
        std::thread::sleep(Duration::from_micros(500));
    }
    Ok(())
}

impl Demux {
    fn enclosing_uridecodebin3(&self) -> Option<gst::Element> {
        let ancestors = std::iter::successors(self.obj().parent(), |ancestor| ancestor.parent());
        let is_wanted = |bin: &gst::Element| bin.factory().is_some_and(|factory| factory.name() == "uridecodebin3");
        ancestors.filter_map(|ancestor| ancestor.downcast().ok()).find(is_wanted)
    }

    /// uridecodebin3 starts its source before its decodebin3. Data that arrives in between is
    /// refused as flushing, and the pipeline never prerolls.
    pub fn wait_for_playbin3(&self, ledger: &Ledger) -> Result<()> {
        let Some(bin) = self.enclosing_uridecodebin3() else { return Ok(()) };
        wait_for_pause(&bin, Instant::now(), ledger)
    }

    /// A very short film can end before decodebin3 has taken up both its streams. It then
    /// discards the one that has ended, and waits for ever for that one's EOS.
    pub fn wait_for_playbin3_preroll(&self, opened: Instant, ledger: &Ledger) -> Result<()> {
        let player = self.enclosing_uridecodebin3().and_then(|bin| bin.parent()?.downcast::<gst::Element>().ok());
        match player {
            Some(player) if self.pads().len() > 1 => wait_for_pause(&player, opened, ledger),
            _ => Ok(()),
        }
    }

    /// Pushes caps, after any [`Demux::start_flush`] that is under way.
    pub fn change_caps(&self, pad: &gst::Pad, caps: &gst::Caps) -> bool {
        if pad.current_caps().is_some_and(|current| current != *caps) {
            *self.last_caps_change.lock() = Some(Instant::now());
        }
        pad.push_event(gst::event::Caps::new(caps))
    }

    pub fn start_flush(&self, event: &gst::Event) {
        if self.enclosing_uridecodebin3().is_none() {
            return self.push_to_all(event);
        }
        // decodebin3 unlinks its output for a moment when raw caps change. A flush-start that falls
        // into that moment is lost, and the flush-stop then deadlocks. Nothing tells when the caps
        // have passed, so all we can do is give them time.
        let last_change = self.last_caps_change.lock();
        std::thread::sleep(last_change.map_or(Duration::ZERO, |time| CAPS_PASSAGE.saturating_sub(time.elapsed())));

        // At the end of a file, one stream's thread sends the other's EOS, and may block in its queue.
        // Flushing either stream then waits until the other has been flushed.
        std::thread::scope(|scope| {
            for pad in self.pads() {
                scope.spawn(move || pad.push_event(event.clone()));
            }
        });
    }
}
