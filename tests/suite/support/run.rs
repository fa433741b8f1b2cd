// SPDX-License-Identifier: MPL-2.0

//! A pipeline around one reader, with its output recorded.

use std::io::{PipeReader, PipeWriter, Write};
use std::os::fd::AsRawFd;
use std::sync::Arc;

use gst::prelude::*;
use gst::{ClockTime, MessageType, SeekFlags, SeekType};
use parking_lot::Mutex;
use retromedia_fixtures::Case;

use super::{Output, Saved, init};

pub const PULL: &str = "filesrc name=source";
pub const PUSH: &str = "filesrc name=source blocksize=997 ! queue";

/// Reached only by a hang.
const PATIENCE: ClockTime = ClockTime::from_seconds(60);

pub struct Run {
    pub pipeline: gst::Pipeline,
    /// The sound's and the pictures'.
    outputs: [Arc<Mutex<Output>>; 2],
    warnings: Mutex<Vec<String>>,
    pub saved: Saved,
}

impl Run {
    /// `source ! element properties ! fakesink`, with a sink for each stream.
    pub fn new(case: &Case, source: &str, properties: &str) -> Self {
        Self::through(case, source, properties, "")
    }

    /// With `filter`, which ends in "!", in the way of the sound.
    pub fn through(case: &Case, source: &str, properties: &str, filter: &str) -> Self {
        let queue = if case.has_sound() && case.pictures.is_some() { "queue !" } else { "" };
        let mut description = format!("{source} ! {} name=reader {properties}", case.element);
        if case.has_sound() {
            description += &format!(" reader.audio ! {queue} {filter} fakesink name=audio");
        }
        if case.pictures.is_some() {
            description += &format!(" reader.video ! {queue} fakesink name=video");
        }
        Self::described(case, &description)
    }

    /// From a pipe, whose size nothing tells. Its reading end must stay open.
    pub fn from_pipe(case: &Case, properties: &str) -> (Self, PipeReader, PipeWriter) {
        let (reader, writer) = std::io::pipe().unwrap();
        (Self::new(case, &format!("fdsrc fd={}", reader.as_raw_fd()), properties), reader, writer)
    }

    /// Records what reaches the elements called `audio` and `video`.
    pub fn described(case: &Case, description: &str) -> Self {
        init();
        let run = Self::around(gst::parse::launch(description).unwrap().downcast().unwrap(), case);
        if let Some(source) = run.pipeline.by_name("source").filter(|source| source.has_property("location")) {
            source.set_property("location", run.saved.path.to_str());
        }
        for (index, name) in ["audio", "video"].into_iter().enumerate() {
            if let Some(sink) = run.pipeline.by_name(name) {
                run.record(&sink, index);
            }
        }
        run
    }

    /// In playbin or playbin3.
    pub fn player(factory: &str, case: &Case) -> Self {
        init();
        let run = Self::around(gst::ElementFactory::make(factory).build().unwrap().downcast().unwrap(), case);
        run.pipeline.set_property("uri", run.saved.uri());
        run.pipeline.set_property_from_str("flags", "audio+video+native-audio+native-video");
        for (index, name) in ["audio-sink", "video-sink"].into_iter().enumerate() {
            let sink = gst::ElementFactory::make("fakesink").build().unwrap();
            run.record(&sink, index);
            run.pipeline.set_property(name, sink);
        }
        run
    }

    fn around(pipeline: gst::Pipeline, case: &Case) -> Self {
        Self { pipeline, outputs: Default::default(), warnings: Mutex::default(), saved: Saved::new(case) }
    }

    fn record(&self, sink: &gst::Element, index: usize) {
        let output = self.outputs[index].clone();
        let kinds = gst::PadProbeType::DATA_DOWNSTREAM | gst::PadProbeType::EVENT_FLUSH;
        sink.static_pad("sink").unwrap().add_probe(kinds, move |pad, info| {
            let mut output = output.lock();
            if info.event().is_some_and(|event| event.type_() == gst::EventType::FlushStop) {
                *output = Output::default();
            }
            output.events.extend(info.event().cloned());
            if let Some(buffer) = info.buffer() {
                output.record(&pad.current_caps().unwrap(), buffer);
            }
            gst::PadProbeReturn::Ok
        });
    }

    /// Makes a player's sinks keep time, as real ones do.
    pub fn keep_time(&self) {
        for sink in ["audio-sink", "video-sink"] {
            self.pipeline.property::<gst::Element>(sink).set_property("sync", true);
        }
    }

    pub fn element(&self, name: &str) -> gst::Element {
        self.pipeline.by_name(name).unwrap()
    }

    pub fn output(&self) -> Output {
        let [sound, pictures] = self.outputs.each_ref().map(|output| output.lock().clone());
        Output {
            frames: pictures.frames,
            events: [sound.events, pictures.events].concat(),
            warnings: self.warnings.lock().clone(),
            ..sound
        }
    }

    pub fn forget_output(&self) {
        for output in self.outputs.iter() {
            *output.lock() = Output::default();
        }
    }

    /// The next message of this kind, or the text of an error that comes first.
    pub fn wait_for(&self, kind: MessageType) -> Result<gst::Message, String> {
        let bus = self.pipeline.bus().unwrap();
        loop {
            let message = bus
                .timed_pop_filtered(PATIENCE, &[kind, MessageType::Error, MessageType::Warning])
                .expect("the pipeline hangs");
            match message.view() {
                gst::MessageView::Error(error) => {
                    assert!(!error.error().message().contains("Panicked"), "{error:?}");
                    return Err(error.error().to_string());
                }
                // playsink misses its volume control.
                gst::MessageView::Warning(warning)
                    if warning.src().is_some_and(|source| source.name().starts_with("playsink")) => {}
                gst::MessageView::Warning(warning) => self.warnings.lock().push(warning.error().to_string()),
                _ => return Ok(message),
            }
        }
    }

    /// Waits until no change of state is under way.
    #[track_caller]
    pub fn settle(&self) -> &Self {
        // A wait also fails if it is woken on the way to its state. After a real failure, so does the next.
        match self.pipeline.state(PATIENCE).0.or_else(|_| self.pipeline.state(PATIENCE).0) {
            Ok(gst::StateChangeSuccess::Async) => panic!("the pipeline hangs"),
            Ok(_) => self,
            Err(_) => panic!("{:?}", self.wait_for(MessageType::Error)),
        }
    }

    #[track_caller]
    pub fn preroll(&self) -> &Self {
        self.pipeline.set_state(gst::State::Paused).unwrap();
        self.settle()
    }

    /// playbin3 drops a query as it does an event: see [`Run::send`].
    pub fn duration(&self) -> ClockTime {
        if let Some(duration) = self.pipeline.query_duration() {
            return duration;
        }
        assert!(self.is_playbin3(), "there is no duration");
        std::thread::sleep(std::time::Duration::from_millis(500));
        self.pipeline.query_duration().expect("there is a duration")
    }

    #[track_caller]
    pub fn seek(&self, flags: SeekFlags, start: ClockTime, stop: Option<ClockTime>) -> &Self {
        self.send(gst::event::Seek::new(1.0, flags, SeekType::Set, start, SeekType::Set, stop));
        self.settle()
    }

    pub fn is_playbin3(&self) -> bool {
        self.pipeline.factory().is_some_and(|factory| factory.name() == "playbin3")
    }

    /// playbin3 drops an event that meets a change of caps, before it gets to us, so it has a second try.
    #[track_caller]
    pub fn send(&self, event: gst::Event) {
        if !self.pipeline.send_event(event.clone()) {
            assert!(self.is_playbin3(), "{event:?} was refused");
            std::thread::sleep(std::time::Duration::from_millis(500));
            assert!(self.pipeline.send_event(event));
        }
    }

    pub fn start(&self) -> &Self {
        // A failure shows on the bus.
        let _ = self.pipeline.set_state(gst::State::Playing);
        self
    }

    pub fn try_finish(&self) -> Result<Output, String> {
        self.start().wait_for(MessageType::Eos).map(|_| self.output())
    }

    #[track_caller]
    pub fn finish(&self) -> Output {
        self.try_finish().unwrap()
    }

    /// Plays until EOS has reached the sinks. After many seeks, a bin may still post the EOS of an earlier one.
    #[track_caller]
    pub fn finish_at_sinks(&self) -> Output {
        self.start();
        let is_playing = |output: &Output| {
            !output.events.is_empty() && output.events.iter().all(|event| event.type_() != gst::EventType::Eos)
        };
        let start = std::time::Instant::now();
        while self.outputs.iter().any(|output| is_playing(&output.lock())) {
            assert!(start.elapsed() < PATIENCE.into(), "the pipeline hangs");
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        self.output()
    }

    /// Asserts that the pipeline fails with an error that contains `text`.
    #[track_caller]
    pub fn assert_refused(&self, text: &str) {
        let error = self.try_finish().err().expect("it played");
        assert!(error.contains(text), "\"{error}\" lacks \"{text}\"");
    }

    /// The whole file, pulled.
    #[track_caller]
    pub fn play(case: &Case, properties: &str) -> Output {
        Self::new(case, PULL, properties).finish()
    }

    /// The whole file, from a pipe.
    #[track_caller]
    pub fn play_piped(case: &Case, properties: &str) -> Output {
        let ((run, _reader, mut writer), bytes) = (Self::from_pipe(case, properties), case.bytes.clone());
        // The write fails if the reader needs no more.
        std::thread::spawn(move || _ = writer.write_all(&bytes));
        run.finish()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.pipeline.set_state(gst::State::Null).unwrap();
    }
}
