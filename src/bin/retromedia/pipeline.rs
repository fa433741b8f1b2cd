// SPDX-License-Identifier: MPL-2.0

//! GStreamer, for playing and for the encoders that are its own. Pipelines are built from elements
//! and never from text, so that no name can become syntax.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};
use once_cell::sync::OnceCell;
use retromedia_core::media::{VideoFormat, VideoSpec};

use crate::signals;

/// How long to wait before looking for an interrupt again.
pub const POLL: gst::ClockTime = gst::ClockTime::from_mseconds(50);

/// It takes longer than converting a hundred sounds, so it waits until something needs it.
pub fn start_gstreamer() -> Result<()> {
    static STARTED: OnceCell<()> = OnceCell::new();
    STARTED.get_or_try_init(|| -> Result<()> {
        gst::init()?;
        Ok(gstretromedia::plugin_register_static()?)
    })?;
    Ok(())
}

pub fn element(factory: &str) -> Result<gst::Element> {
    start_gstreamer()?;
    let mut builder = gst::ElementFactory::make(factory);
    if factory == "audioresample" {
        // Left to choose, it overruns its heap on some changes of rate (GStreamer 1.22).
        builder = builder.property_from_str("sinc-filter-mode", "full");
    }
    if factory == "videoflip" {
        builder = builder.property_from_str("video-direction", "vert");
    }
    builder.build().map_err(|_| anyhow!("The GStreamer element {factory} is missing; {}", remedy(factory)))
}

fn remedy(factory: &str) -> String {
    let (package, module) = match factory {
        "filesrc" | "filesink" | "fakesink" | "typefind" | "queue" | "capsfilter" => ("libgstreamer1.0-0", "gstreamer"),
        "matroskamux" | "webmmux" | "mp4mux" | "vp9enc" | "lamemp3enc" | "id3v2mux" | "videoflip" | "autoaudiosink"
        | "autovideosink" => ("gstreamer1.0-plugins-good", "gst-plugins-good"),
        "h264parse" => ("gstreamer1.0-plugins-bad", "gst-plugins-bad"),
        "x264enc" => ("gstreamer1.0-plugins-ugly", "gst-plugins-ugly"),
        _ if factory.starts_with("av") => ("gstreamer1.0-libav", "gst-libav"),
        _ => ("gstreamer1.0-plugins-base", "gst-plugins-base"),
    };
    if cfg!(windows) {
        format!("unpack the whole download again, or install GStreamer with {module}")
    } else if cfg!(target_os = "linux") {
        format!("install the package {package} ({module})")
    } else {
        format!("install GStreamer's {module}")
    }
}

/// The first of `factories` that is installed. The error is that for the very first.
pub fn first_element(factories: &[&str]) -> Result<gst::Element> {
    start_gstreamer()?;
    element(factories.iter().find(|factory| gst::ElementFactory::find(factory).is_some()).unwrap_or(&factories[0]))
}

/// Sets those of the properties that this version of the element has.
pub fn configure(element: &gst::Element, settings: &[(&str, &str)]) -> Result<()> {
    for (name, text) in settings {
        if let Some(property) = element.find_property(name) {
            let value = gst::glib::Value::deserialize(text, property.value_type());
            element.set_property_from_value(
                name,
                &value.with_context(|| format!("{} refuses {name}={text}", element.type_()))?,
            );
        }
    }
    Ok(())
}

pub fn caps_filter(caps: gst::Caps) -> Result<gst::Element> {
    let filter = element("capsfilter")?;
    filter.set_property("caps", caps);
    Ok(filter)
}

pub fn elements(factories: &[&str]) -> Result<Vec<gst::Element>> {
    factories.iter().copied().map(element).collect()
}

/// The element that makes raw video of `format`, unless it is that already.
pub fn video_decoder(format: VideoFormat) -> Option<&'static str> {
    match format {
        VideoFormat::Bgrx | VideoFormat::I420 => None,
        VideoFormat::Vp6 => Some("avdec_vp6"),
        VideoFormat::Mpeg2 => Some("avdec_mpeg2video"),
    }
}

/// The elements that make upright, raw video of what a reader gives.
pub fn video_filters(spec: VideoSpec) -> Vec<&'static str> {
    video_decoder(spec.format).into_iter().chain(spec.is_upside_down.then_some("videoflip")).collect()
}

/// A `filesrc` or a `filesink`.
pub fn file_element(factory: &str, path: &Path) -> Result<gst::Element> {
    let element = element(factory)?;
    // Unlike the location property, a URI can carry a path that is not UTF-8.
    let uri = gst::glib::filename_to_uri(std::path::absolute(path)?, None)?;
    element.dynamic_cast_ref::<gst::URIHandler>().context("The element takes no URI")?.set_uri(&uri)?;
    Ok(element)
}

pub fn app_source(caps: &gst::Caps) -> Result<AppSrc> {
    app_source_for_samples().inspect(|source| source.set_caps(Some(caps)))
}

/// Its caps come with what is pushed.
pub fn app_source_for_samples() -> Result<AppSrc> {
    let source = element("appsrc")?.downcast::<AppSrc>().ok().context("appsrc is not an AppSrc")?;
    source.set_format(gst::Format::Time);
    Ok(source)
}

/// It gives what has `caps` as fast as that comes.
pub fn app_sink(caps: &gst::Caps) -> Result<AppSink> {
    let sink = element("appsink")?.downcast::<AppSink>().ok().context("appsink is not an AppSink")?;
    sink.set_sync(false);
    sink.set_caps(Some(caps));
    Ok(sink)
}

/// Stops when it is dropped.
pub struct Pipeline {
    pub bin: gst::Pipeline,
    /// Its message may have been taken by a look for errors.
    has_ended: AtomicBool,
}

impl Pipeline {
    pub fn new() -> Result<Self> {
        start_gstreamer()?;
        Ok(Self { bin: gst::Pipeline::new(), has_ended: AtomicBool::default() })
    }

    /// Adds `chain`, linked in order.
    pub fn add_chain(&self, chain: &[gst::Element]) -> Result<()> {
        self.bin.add_many(chain)?;
        Ok(gst::Element::link_many(chain)?)
    }

    pub fn set_state(&self, state: gst::State) -> Result<()> {
        if let Err(failure) = self.bin.set_state(state) {
            self.check()?;
            bail!(failure);
        }
        Ok(())
    }

    /// Fails if an error has been posted or the user has interrupted.
    pub fn check(&self) -> Result<()> {
        while self.next_message(gst::ClockTime::ZERO)?.is_some() {}
        Ok(())
    }

    /// Waits while more than `most_bytes` are queued, unless one source has run dry: a muxer may be waiting for it.
    /// appsrc can block by itself, but would go on blocking after an error.
    pub fn wait_for_room(&self, sources: &[&AppSrc], most_bytes: u64) -> Result<()> {
        loop {
            self.check()?;
            let levels: Vec<_> = sources.iter().map(|source| source.current_level_bytes()).collect();
            if levels.contains(&0) || levels.iter().sum::<u64>() <= most_bytes {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Waits for the end, and then stops.
    pub fn finish(self) -> Result<()> {
        while !self.has_ended.load(Relaxed) {
            self.next_message(POLL)?;
        }
        Ok(())
    }

    /// An error comes as `Err`.
    pub fn next_message(&self, timeout: gst::ClockTime) -> Result<Option<gst::Message>> {
        signals::STOP.check()?;
        let message = self.bin.bus().and_then(|bus| bus.timed_pop(timeout));
        match message.as_ref().map(|message| message.view()) {
            Some(gst::MessageView::Error(error)) => bail!(error.error()),
            Some(gst::MessageView::Eos(_)) => self.has_ended.store(true, Relaxed),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_end_that_comes_before_a_look_for_errors_is_not_lost() -> Result<()> {
        let pipeline = Pipeline::new()?;
        pipeline.bin.bus().context("no bus")?.post(gst::message::Eos::new())?;
        pipeline.check()?;
        assert!(pipeline.has_ended.load(Relaxed));
        pipeline.finish()
    }
}
