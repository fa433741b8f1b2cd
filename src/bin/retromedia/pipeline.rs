// SPDX-License-Identifier: MPL-2.0

//! Pipelines, built from elements and never from text, so that no name can become syntax.

use std::fmt;

use anyhow::{Result, anyhow, bail};
use gst::prelude::*;

use crate::terminal;

/// How long to wait before looking for an interrupt again.
pub const POLL: gst::ClockTime = gst::ClockTime::from_mseconds(50);

pub fn element(factory: &str) -> Result<gst::Element> {
    let mut builder = gst::ElementFactory::make(factory);
    if factory == "audioresample" {
        // Left to choose, it overruns its heap on some changes of rate (GStreamer 1.22).
        builder = builder.property_from_str("sinc-filter-mode", "full");
    }
    builder.build().map_err(|_| {
        let package = match factory {
            "filesrc" | "fdsink" | "queue" | "capsfilter" => "libgstreamer1.0-0 (gstreamer)",
            "wavenc" | "flacenc" | "matroskamux" | "autoaudiosink" | "autovideosink" => {
                "gstreamer1.0-plugins-good (gst-plugins-good)"
            }
            "avenc_ffv1" => "gstreamer1.0-libav (gst-libav)",
            _ => "gstreamer1.0-plugins-base (gst-plugins-base)",
        };
        anyhow!("The GStreamer element {factory} is missing; install the package {package}")
    })
}

pub fn elements(factories: &[&str]) -> Result<Vec<gst::Element>> {
    factories.iter().copied().map(element).collect()
}

/// The speakers that an encoder's pad wants for this many channels, if it has a preference.
pub fn channel_mask(pad: &gst::Pad, channels: i32) -> Option<gst::Bitmask> {
    let filter = gst::Caps::builder("audio/x-raw").field("channels", channels).build();
    pad.query_caps(Some(&filter)).iter().find_map(|structure| structure.get("channel-mask").ok())
}

/// An error that an element has posted.
#[derive(Debug)]
pub struct Posted {
    text: String,
    /// The `cause` that our elements give in an error's details.
    cause: Option<String>,
}

impl Posted {
    pub fn not_found(text: String) -> Self {
        Self { text, cause: Some("not-found".into()) }
    }

    pub fn has_cause(error: &anyhow::Error, cause: &str) -> bool {
        error.downcast_ref::<Self>().is_some_and(|posted| posted.cause.as_deref() == Some(cause))
    }
}

impl fmt::Display for Posted {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl std::error::Error for Posted {}

/// Stops when it is dropped.
pub struct Pipeline {
    pub bin: gst::Pipeline,
    pub warnings: Vec<String>,
}

impl Pipeline {
    pub fn new() -> Self {
        Self { bin: gst::Pipeline::new(), warnings: Vec::new() }
    }

    /// Adds `chain`, linked in order.
    pub fn add_chain(&self, chain: &[gst::Element]) -> Result<()> {
        self.bin.add_many(chain)?;
        Ok(gst::Element::link_many(chain)?)
    }

    pub fn start(&mut self) -> Result<()> {
        if let Err(failure) = self.bin.set_state(gst::State::Playing) {
            self.check()?;
            bail!(failure);
        }
        Ok(())
    }

    /// Fails if an error has been posted or the user has interrupted.
    pub fn check(&mut self) -> Result<()> {
        while self.next_message(gst::ClockTime::ZERO)?.is_some() {}
        Ok(())
    }

    pub fn wait_for(&mut self, kind: gst::MessageType) -> Result<()> {
        while self.next_message(POLL)?.is_none_or(|message| message.type_() != kind) {}
        Ok(())
    }

    fn next_message(&mut self, timeout: gst::ClockTime) -> Result<Option<gst::Message>> {
        if terminal::is_interrupted() {
            bail!("Interrupted");
        }
        let message = self.bin.bus().and_then(|bus| bus.timed_pop(timeout));
        match message.as_ref().map(|message| message.view()) {
            Some(gst::MessageView::Error(error)) => {
                let cause = error.details().and_then(|details| details.get("cause").ok());
                bail!(Posted { text: error.error().to_string(), cause })
            }
            Some(gst::MessageView::Warning(warning)) => self.warnings.push(warning.error().to_string()),
            _ => {}
        }
        Ok(message)
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        // Going down to NULL does not fail.
        let _ = self.bin.set_state(gst::State::Null);
    }
}
