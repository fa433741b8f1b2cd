// SPDX-License-Identifier: MPL-2.0

//! The front of every pipeline: a file and the element that reads it.

use anyhow::{Context, Result, bail};
use gst::prelude::*;

use crate::contents::Contents;
use crate::inputs::Input;
use crate::pipeline::{self, Pipeline, Posted};

/// Adds the file's source and reader. The reader's pads are linked to the first elements of
/// `branches`, by pad name.
pub fn add_reader(
    pipeline: &Pipeline,
    input: &Input,
    entry: Option<&str>,
    branches: Vec<(&'static str, Vec<gst::Element>)>,
) -> Result<gst::Element> {
    let (source, reader) = (pipeline::element("filesrc")?, pipeline::element(input.element()?)?);
    // Unlike the location property, a URI can carry a path that is not UTF-8.
    let uri = gst::glib::filename_to_uri(std::path::absolute(&input.path)?, None)?;
    source.dynamic_cast_ref::<gst::URIHandler>().context("filesrc takes no URI")?.set_uri(&uri)?;
    match entry {
        Some(entry) if reader.has_property("entry") => reader.set_property("entry", entry),
        Some("1") | None => {}
        Some(entry) => bail!(Posted::not_found(format!("There is no entry \"{entry}\". The file has only entry 1"))),
    }
    pipeline.add_chain(&[source, reader.clone()])?;

    let mut targets = Vec::new();
    for (name, chain) in branches {
        pipeline.add_chain(&chain)?;
        targets.extend(chain.first().and_then(|first| first.static_pad("sink")).map(|pad| (name, pad)));
    }
    reader.connect_pad_added(move |_, pad| {
        if let Some((_, target)) = targets.iter().find(|(name, _)| pad.name() == *name) {
            // If it fails, the reader reports that nothing is linked.
            let _ = pad.link(target);
        }
    });
    Ok(reader)
}

/// An open file, whose sound is waiting to be pulled.
pub struct Reading {
    pub pipeline: Pipeline,
    pub contents: Contents,
    sink: gst_app::AppSink,
}

impl Reading {
    pub fn open(input: &Input, entry: Option<&str>) -> Result<Self> {
        let mut pipeline = Pipeline::new();
        let sink =
            pipeline::element("appsink")?.downcast::<gst_app::AppSink>().ok().context("appsink is not an AppSink")?;
        sink.set_sync(false);
        sink.set_max_buffers(16);
        sink.set_wait_on_eos(false);
        let reader = add_reader(&pipeline, input, entry, vec![("audio", vec![sink.clone().upcast()])])?;
        reader.connect_no_more_pads(|reader| {
            let _ = reader.post_message(gst::message::Application::new(gst::Structure::new_empty("opened")));
        });

        let opened = pipeline.start().and_then(|()| pipeline.wait_for(gst::MessageType::Application));
        let contents = match (reader.property::<Option<gst::Structure>>("contents"), opened) {
            (Some(contents), Ok(())) => contents,
            // An archive of films has nothing to play by itself.
            (Some(contents), Err(error)) if Posted::has_cause(&error, "empty") => contents,
            (_, opened) => return Err(opened.err().context("The reader does not describe the file")?),
        };
        Ok(Self { contents: Contents::read(&contents)?, pipeline, sink })
    }

    pub fn next_sample(&mut self) -> Result<Option<gst::Sample>> {
        loop {
            let sample = self.sink.try_pull_sample(pipeline::POLL);
            let is_settled = sample.is_some() || self.sink.is_eos();
            self.pipeline.check()?;
            if is_settled {
                return Ok(sample);
            }
        }
    }
}
