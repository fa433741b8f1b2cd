// SPDX-License-Identifier: MPL-2.0

//! The element itself. It owns the parts, and hands each pad function to the one that it is for.

use std::sync::Arc;

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use once_cell::sync::{Lazy, OnceCell};
use parking_lot::Mutex;

use super::open::Request;
use super::pause::PauseReason;
use super::pull::PullInput;
use super::push::Action;
use super::seek::SeekHandler;
use super::src_pads::SrcPads;
use super::state::State;
use super::streaming::Streaming;
use super::task::StreamingTask;
use super::{CAT, contents, pad_name, query};
use crate::elements::demux::{pull, push};
use crate::elements::settings::{self, Settings};
use crate::elements::subclass::Core;
use retromedia_core::media::Reader;
use retromedia_core::playback::Stream;
use retromedia_core::source::push::{End, PushInput};
use retromedia_core::source::{Cancellable, Source};

pub struct Demux {
    reader: OnceCell<&'static Reader>,
    settings: Settings,
    sinkpad: gst::Pad,
    pads: Arc<SrcPads>,
    state: Arc<Mutex<State>>,
    task: Arc<StreamingTask>,
    seeks: SeekHandler,
}

impl Core for Demux {
    type Description = Reader;

    fn describe(&self, reader: &'static Reader) {
        self.reader.get_or_init(|| reader);
    }

    fn settings(&self) -> &Settings {
        &self.settings
    }
}

#[glib::object_subclass]
impl ObjectSubclass for Demux {
    const NAME: &'static str = "GstRetroDemux";
    const ALLOW_NAME_CONFLICT: bool = true;
    const ABSTRACT: bool = true;
    type Type = super::Demux;
    type ParentType = gst::Element;

    fn with_class(class: &Self::Class) -> Self {
        let panicked = || Err(gst::loggable_error!(CAT, "Panic during activation"));
        let sinkpad =
            gst::Pad::builder_from_template(&class.pad_template("sink").expect("every subclass has a sink template"))
                .activate_function(move |_, parent| Self::catch_panic_pad_function(parent, panicked, Self::activate))
                .activatemode_function(move |_, parent, mode, active| {
                    Self::catch_panic_pad_function(parent, panicked, |this| this.activate_mode(mode, active))
                })
                .chain_function(|_, parent, buffer| {
                    Self::catch_panic_pad_function(parent, || Err(gst::FlowError::Error), |this| this.chain(&buffer))
                })
                .event_function(|_, parent, event| {
                    Self::catch_panic_pad_function(parent, || false, |this| this.sink_event(event))
                })
                .query_function(|_, parent, query| {
                    Self::catch_panic_pad_function(parent, || false, |this| this.sink_query(query))
                })
                .build();
        let (pads, state) = (Arc::new(SrcPads::new(Self::build_src_pad)), Arc::<Mutex<State>>::default());
        let task = Arc::new(StreamingTask::new());
        let seeks = SeekHandler::new(sinkpad.clone(), pads.clone(), state.clone(), task.clone());
        Self { reader: OnceCell::new(), settings: Settings::default(), sinkpad, pads, state, task, seeks }
    }
}

impl ObjectImpl for Demux {
    fn constructed(&self) {
        self.parent_constructed();
        self.obj().add_pad(&self.sinkpad).expect("a new element has no other pad");
    }

    fn properties() -> &'static [glib::ParamSpec] {
        static PROPERTIES: Lazy<[glib::ParamSpec; 2]> = Lazy::new(|| [settings::num_loops_spec(), contents::spec()]);
        &*PROPERTIES
    }

    fn set_property(&self, _: usize, value: &glib::Value, spec: &glib::ParamSpec) {
        self.settings.set(spec, value);
    }

    fn property(&self, _: usize, spec: &glib::ParamSpec) -> glib::Value {
        if spec.name() != contents::NAME {
            return self.settings.get(spec);
        }
        let contents = self.state.lock().contents().cloned();
        contents.as_ref().map(contents::describe).to_value()
    }
}

impl GstObjectImpl for Demux {}

impl ElementImpl for Demux {
    fn change_state(&self, transition: gst::StateChange) -> Result<gst::StateChangeSuccess, gst::StateChangeError> {
        let result = self.parent_change_state(transition)?;
        if transition == gst::StateChange::PausedToReady {
            for stream in [Stream::Audio, Stream::Video] {
                self.pads.remove(self.obj().upcast_ref(), stream);
            }
            *self.state.lock() = State::default();
        }
        Ok(result)
    }

    fn send_event(&self, event: gst::Event) -> bool {
        match event.type_() {
            gst::EventType::Seek | gst::EventType::TocSelect => self.src_event(event),
            _ => self.parent_send_event(event),
        }
    }
}

impl Demux {
    fn activate(&self) -> Result<(), gst::LoggableError> {
        let mode = if pull::is_possible(&self.sinkpad) { gst::PadMode::Pull } else { gst::PadMode::Push };
        gst::debug!(CAT, imp = self, "Activating in {mode:?} mode");
        Ok(self.sinkpad.activate_mode(mode, true)?)
    }

    fn activate_mode(&self, mode: gst::PadMode, active: bool) -> Result<(), gst::LoggableError> {
        if !active {
            self.stop_task();
        } else if mode == gst::PadMode::Pull {
            self.start_task(Source::new(Arc::new(PullInput::new(&self.sinkpad)), Cancellable::default()), None);
        }
        Ok(())
    }

    fn start_task(&self, source: Source, push_input: Option<Arc<PushInput>>) {
        let cancellable = source.cancellable().clone();
        let request = Request {
            reader: self.reader.get().expect("every subclass names its reader on construction"),
            options: self.settings.options(),
            sinkpad: self.sinkpad.clone(),
            source,
            push_input: push_input.clone(),
        };
        let mut streaming = Streaming::new(request, self.pads.clone(), self.state.clone(), self.task.clone());
        let element = self.obj().downgrade();
        self.task.start(&self.sinkpad, cancellable, push_input, move || {
            let Some(element) = element.upgrade() else { return };
            let outcome = element.imp().catch_panic(
                || Err(PauseReason::Flow(gst::FlowError::Error)),
                |_| {
                    streaming.iterate(element.upcast_ref());
                    Ok(())
                },
            );
            if let Err(reason) = outcome {
                streaming.pause(element.upcast_ref(), &reason);
            }
        });
    }

    fn stop_task(&self) {
        self.pads.set_pool_flushing(true);
        self.task.stop();
        self.pads.set_pool(None);
        self.state.lock().close_file();
    }

    /// In push mode the task starts with the first data, when upstream can answer queries.
    fn push_input_or_start(&self) -> Option<Arc<PushInput>> {
        if self.task.push_input().is_none() {
            let cancellable = Cancellable::default();
            let input = Arc::new(push::new_input(&self.sinkpad, cancellable.clone()));
            self.start_task(Source::new(input.clone(), cancellable), Some(input));
        }
        self.task.push_input()
    }

    fn chain(&self, buffer: &gst::Buffer) -> Result<gst::FlowSuccess, gst::FlowError> {
        push::write(&*self.push_input_or_start().ok_or(gst::FlowError::Flushing)?, buffer)
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        let action = push::handle_event(&self.sinkpad, self.task.push_input().as_deref(), &event);
        gst::log!(CAT, imp = self, "{action:?} for {event:?}");
        match action {
            Action::Nothing => {}
            Action::PushDownstream => self.pads.push_event(&event),
            Action::HandleByDefault => return gst::Pad::event_default(&self.sinkpad, Some(&*self.obj()), event),
            Action::KeepTags(tags) => self.state.lock().set_upstream_tags(tags),
            Action::EndInput => {
                if let Some(input) = self.push_input_or_start() {
                    input.end(End::Eos);
                }
            }
            Action::Restart => {
                self.stop_task();
                self.pads.push_event(&event);
                self.state.lock().reset_segment();
            }
            Action::NextTrack(end) => {
                self.stop_task();
                let mut state = self.state.lock();
                let base = if end == End::NextStream { state.running_time() } else { gst::ClockTime::ZERO };
                state.begin_track(base);
            }
        }
        true
    }

    fn sink_query(&self, query: &mut gst::QueryRef) -> bool {
        // The content decides, whatever a typefinder or a server has called it.
        if let gst::QueryViewMut::AcceptCaps(accept) = query.view_mut() {
            accept.set_result(true);
            return true;
        }
        !query.is_serialized() && gst::Pad::query_default(&self.sinkpad, Some(&*self.obj()), query)
    }

    fn build_src_pad(template: &gst::PadTemplate, stream: Stream) -> gst::Pad {
        gst::Pad::builder_from_template(template)
            .event_function(|_, parent, event| {
                Self::catch_panic_pad_function(parent, || false, |this| this.src_event(event))
            })
            .query_function(move |pad, parent, query| {
                Self::catch_panic_pad_function(parent, || false, |this| this.src_query(pad, stream, query))
            })
            .build()
    }

    fn src_event(&self, event: gst::Event) -> bool {
        let element = self.obj();
        match event.view() {
            gst::EventView::Seek(seek) => self.seeks.seek(element.upcast_ref(), seek),
            gst::EventView::TocSelect(select) => {
                self.seeks.select_chapter(element.upcast_ref(), select.uid(), event.seqnum())
            }
            // Upstream deals in bytes, and has no use for these.
            gst::EventView::Qos(_) | gst::EventView::Reconfigure(_) => true,
            _ => self.sinkpad.push_event(event),
        }
    }

    fn src_query(&self, pad: &gst::Pad, stream: Stream, query: &mut gst::QueryRef) -> bool {
        let shows_video = self.obj().static_pad(pad_name(Stream::Video)).is_some_and(|pad| pad.is_linked());
        let state = self.state.lock();
        let answer = query::answer(query, stream, state.segment(), state.file(), shows_video);
        drop(state);
        answer.unwrap_or_else(|| gst::Pad::query_default(pad, Some(&*self.obj()), query))
    }
}
