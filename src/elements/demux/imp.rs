// SPDX-License-Identifier: MPL-2.0

//! The element itself: its pads, its state, and what its threads share.

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use once_cell::sync::{Lazy, OnceCell};
use parking_lot::{Mutex, ReentrantMutex};

use super::feed::Feed;
use super::{contents, pad_name};
use crate::codecs::Shape;
use crate::elements::settings::{self, Settings};
use crate::formats::Reader;
use crate::playback::{Contents, Laps, Stream};

/// What queries and seeks need to know of the file that is playing.
pub struct Playing {
    pub laps: Laps,
    pub duration: Option<gst::ClockTime>,
    pub shape: Option<Shape>,
    pub is_seekable: bool,
    /// The duration is only the header's claim.
    pub is_streaming: bool,
}

/// Never held while pushing, adding a pad or posting a message.
#[derive(Default)]
pub struct Shared {
    pub feed: Option<Feed>,
    pub pads: Vec<gst::Pad>,
    pub pool: Option<gst::BufferPool>,
    pub contents: Option<Contents>,
    /// Set once all pads exist.
    pub playing: Option<Playing>,

    pub segment: gst::FormattedSegment<gst::ClockTime>,
    /// The task has yet to follow `segment`.
    pub segment_is_new: bool,
    /// Of the seek that made `segment`.
    pub seqnum: Option<gst::Seqnum>,
    /// A seek that came before the file was open.
    pub early_seek: Option<gst::Event>,

    pub upstream_tags: Option<gst::TagList>,
    /// Another file follows in the same stream, so this one's end is not EOS.
    pub has_successor: bool,
}

pub struct Demux {
    pub description: OnceCell<&'static Reader>,
    pub sinkpad: gst::Pad,
    pub settings: Settings,
    pub shared: Mutex<Shared>,
    /// Held by the task while it runs. Not the sink pad's, which upstream needs in push mode.
    pub stream_lock: gst::TaskLock,
    /// Keeps flushing seeks from overtaking each other.
    pub seek_lock: ReentrantMutex<()>,
    pub last_caps_change: Mutex<Option<std::time::Instant>>,
}

#[glib::object_subclass]
impl ObjectSubclass for Demux {
    const NAME: &'static str = "GstRetroDemux";
    const ALLOW_NAME_CONFLICT: bool = true;
    const ABSTRACT: bool = true;
    type Type = super::Demux;
    type ParentType = gst::Element;

    fn with_class(class: &Self::Class) -> Self {
        let panicked = || Err(gst::loggable_error!(super::CAT, "Panic during activation"));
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
        Self {
            description: OnceCell::new(),
            sinkpad,
            settings: Settings::default(),
            shared: Mutex::default(),
            stream_lock: gst::TaskLock::new(),
            seek_lock: ReentrantMutex::default(),
            last_caps_change: Mutex::default(),
        }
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
        let contents = self.shared.lock().contents.clone();
        contents.as_ref().map(contents::describe).to_value()
    }
}

impl GstObjectImpl for Demux {}

impl ElementImpl for Demux {
    fn change_state(&self, transition: gst::StateChange) -> Result<gst::StateChangeSuccess, gst::StateChangeError> {
        let result = self.parent_change_state(transition)?;
        if transition == gst::StateChange::PausedToReady {
            self.keep_pads(&[]);
            *self.shared.lock() = Shared::default();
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
    pub fn reader(&self) -> &'static Reader {
        self.description.get().expect("every subclass names its reader on construction")
    }

    pub fn pads(&self) -> Vec<gst::Pad> {
        self.shared.lock().pads.clone()
    }

    pub fn push_to_all(&self, event: &gst::Event) {
        for pad in self.pads() {
            pad.push_event(event.clone());
        }
    }

    /// Starts a stream on its pad, which is added unless the previous file left one.
    ///
    /// Applications read a new pad's caps in `pad-added`, so it has the `raw` ones by then. They go
    /// nowhere until the next push, and can still be replaced to suit what has been linked.
    pub fn start_stream(
        &self,
        stream: Stream,
        group: gst::GroupId,
        raw: &gst::Caps,
    ) -> Result<gst::Pad, glib::BoolError> {
        let (element, name) = (self.obj(), pad_name(stream));
        let stream_start = |pad: &gst::Pad| {
            gst::event::StreamStart::builder(&pad.create_stream_id(&*element, Some(name))).group_id(group).build()
        };
        if let Some(pad) = element.static_pad(name) {
            pad.push_event(stream_start(&pad));
            return Ok(pad);
        }

        let template = element.pad_template(name).ok_or_else(|| glib::bool_error!("No {name} pad"))?;
        let pad = gst::Pad::builder_from_template(&template)
            .event_function(|_, parent, event| {
                Self::catch_panic_pad_function(parent, || false, |this| this.src_event(event))
            })
            .query_function(move |pad, parent, query| {
                Self::catch_panic_pad_function(parent, || false, |this| this.src_query(pad, stream, query))
            })
            .build();
        pad.set_active(true)?;
        pad.push_event(stream_start(&pad));
        pad.push_event(gst::event::Caps::new(raw));
        self.shared.lock().pads.push(pad.clone());
        element.add_pad(&pad)?;
        // Only now, so that a decoder could be linked on the strength of the template.
        pad.use_fixed_caps();
        Ok(pad)
    }

    /// Removes the source pads of all other streams.
    pub fn keep_pads(&self, streams: &[Stream]) {
        let is_unwanted = |pad: &mut gst::Pad| streams.iter().all(|&stream| pad.name() != pad_name(stream));
        let unwanted: Vec<_> = self.shared.lock().pads.extract_if(.., is_unwanted).collect();
        for pad in unwanted {
            pad.push_event(gst::event::Eos::new());
            // These fail only for a pad that was never added.
            let _ = pad.set_active(false).and_then(|()| self.obj().remove_pad(&pad));
        }
    }
}
