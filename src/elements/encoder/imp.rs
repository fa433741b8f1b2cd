// SPDX-License-Identifier: MPL-2.0

//! Most headers hold sizes that are known only at the end. If downstream can seek, it is
//! written twice. If not, the whole file is held back until the end of the stream.

use std::io::{Read, Seek, Write};
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use once_cell::sync::OnceCell;
use parking_lot::Mutex;
use tempfile::SpooledTempFile;

use super::EIGHT_BITS;
use crate::elements::settings::Settings;
use crate::elements::subclass::Core;
use crate::elements::{caps, errors, loop_tags};
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::error::{Error, Result};
use retromedia_core::media::{FileWriter, Writer};

const HELD_IN_MEMORY: usize = 8 << 20;
const RELEASED_AT_ONCE: u64 = 256 << 10;

type Flow = std::result::Result<gst::FlowSuccess, gst::FlowError>;

enum Output {
    /// Nothing has been sent yet.
    Undecided,
    Direct,
    Held(SpooledTempFile),
}

struct File {
    info: gst_audio::AudioInfo,
    writer: FileWriter,
    stored_rate: u32,
    output: Output,
}

pub struct Encoder {
    sinkpad: gst::Pad,
    srcpad: gst::Pad,
    /// Taken out while it is in use, so that no lock is held during a push.
    file: Mutex<Option<File>>,
    /// One header describes the whole file, so once it is begun upstream has to keep to its caps.
    is_begun: AtomicBool,
    /// From upstream's tags, which may come at any time.
    looped: Mutex<Option<Range<u64>>>,
    writer: OnceCell<&'static Writer>,
    settings: Settings,
}

#[glib::object_subclass]
impl ObjectSubclass for Encoder {
    const NAME: &'static str = "GstRetroEncoder";
    const ABSTRACT: bool = true;
    const ALLOW_NAME_CONFLICT: bool = true;
    type Type = super::Encoder;
    type ParentType = gst::Element;

    fn with_class(class: &Self::Class) -> Self {
        let pad = |name| {
            gst::Pad::builder_from_template(&class.pad_template(name).expect("each subclass has both templates"))
        };
        let sinkpad = pad("sink")
            .chain_function(|_, parent, buffer| {
                Self::catch_panic_pad_function(parent, || Err(gst::FlowError::Error), |this| this.chain(buffer))
            })
            .event_function(|_, parent, event| {
                Self::catch_panic_pad_function(parent, || false, |this| this.sink_event(event))
            })
            .query_function(|_, parent, query| {
                Self::catch_panic_pad_function(parent, || false, |this| this.sink_query(query))
            })
            .build();
        let srcpad = pad("src")
            .event_function(|pad, parent, event| !seeks_in_bytes(&event) && gst::Pad::event_default(pad, parent, event))
            .query_function(|pad, parent, query| !counts_bytes(query) && gst::Pad::query_default(pad, parent, query))
            .flags(gst::PadFlags::FIXED_CAPS)
            .build();
        Self {
            sinkpad,
            srcpad,
            file: Mutex::default(),
            is_begun: AtomicBool::new(false),
            looped: Mutex::default(),
            writer: OnceCell::new(),
            settings: Settings::default(),
        }
    }
}

/// Upstream would take them for bytes of raw sound.
fn seeks_in_bytes(event: &gst::Event) -> bool {
    matches!(event.view(), gst::EventView::Seek(seek) if seek.get().3.format() == gst::Format::Bytes)
}

/// Upstream would answer for the raw sound.
fn counts_bytes(query: &gst::QueryRef) -> bool {
    let formats = match query.view() {
        gst::QueryView::Position(query) => [query.format(); 2],
        gst::QueryView::Duration(query) => [query.format(); 2],
        gst::QueryView::Seeking(query) => [query.format(); 2],
        gst::QueryView::Convert(query) => [query.get().0.format(), query.get().1],
        _ => return false,
    };
    formats.contains(&gst::Format::Bytes)
}

impl ObjectImpl for Encoder {
    fn constructed(&self) {
        self.parent_constructed();
        for pad in [&self.sinkpad, &self.srcpad] {
            self.obj().add_pad(pad).expect("the pads have different names");
        }
    }
}

impl GstObjectImpl for Encoder {}

impl ElementImpl for Encoder {
    fn change_state(
        &self,
        transition: gst::StateChange,
    ) -> std::result::Result<gst::StateChangeSuccess, gst::StateChangeError> {
        let result = self.parent_change_state(transition)?;
        if transition == gst::StateChange::PausedToReady {
            (*self.file.lock(), *self.looped.lock()) = (None, None);
            self.is_begun.store(false, Relaxed);
        }
        Ok(result)
    }
}

impl Core for Encoder {
    type Description = Writer;

    fn describe(&self, writer: &'static Writer) {
        self.writer.get_or_init(|| writer);
    }

    fn settings(&self) -> &Settings {
        &self.settings
    }
}

impl Encoder {
    fn writer(&self) -> &'static Writer {
        self.writer.get().expect("the subclass describes itself on construction")
    }

    fn new_file(&self, info: gst_audio::AudioInfo) -> Option<File> {
        let (spec, writer) = (AudioSpec::new(info.rate(), info.channels(), 0).ok()?, self.writer());
        let coding = if info.width() == 8 { Some(EIGHT_BITS) } else { self.settings.coding() };
        let stored_rate = coding.as_ref().map_or(spec.rate, |coding| (writer.stored_rate)(spec, coding));
        let is_held = spec.rate <= writer.most_rate && spec.channels <= Writer::MOST_CHANNELS;
        is_held.then(|| File {
            writer: FileWriter::new(writer, spec, coding),
            info,
            stored_rate,
            output: Output::Undecided,
        })
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Caps(caps) => return self.set_caps(caps.caps()),
            gst::EventView::Segment(_) => {
                return self.srcpad.sticky_event::<gst::event::Segment>(0).is_some() || self.rewind(event.seqnum());
            }
            gst::EventView::Gap(_) => return true,
            gst::EventView::Tag(tags) => {
                if let Some(looped) = loop_tags::read(tags.tag()) {
                    *self.looped.lock() = Some(looped);
                }
            }
            // After a flushing seek the file begins anew.
            gst::EventView::FlushStop(_) => {
                let mut file = self.file.lock();
                *file = file.take().and_then(|file| self.new_file(file.info));
                self.is_begun.store(false, Relaxed);
            }
            gst::EventView::Eos(_) => {
                if let Err(flow @ (gst::FlowError::NotLinked | gst::FlowError::NotNegotiated)) =
                    self.with_file(|file| self.finish(file, event.seqnum()))
                {
                    gst::element_imp_error!(self, gst::StreamError::Encode, ("Could not finish the file: {flow}"));
                }
            }
            _ => {}
        }
        gst::Pad::event_default(&self.sinkpad, Some(&*self.obj()), event)
    }

    fn sink_query(&self, query: &mut gst::QueryRef) -> bool {
        if let gst::QueryViewMut::Caps(query) = query.view_mut()
            && self.is_begun.load(Relaxed)
            && let Some(current) = self.sinkpad.current_caps()
        {
            let allowed = query.filter().map_or(current.clone(), |filter| filter.intersect(&current));
            query.set_result(&allowed);
            return true;
        }
        gst::Pad::query_default(&self.sinkpad, Some(&*self.obj()), query)
    }

    fn set_caps(&self, caps: &gst::CapsRef) -> bool {
        let Some(new) = gst_audio::AudioInfo::from_caps(caps).ok().and_then(|info| self.new_file(info)) else {
            return false;
        };
        let mut file = self.file.lock();
        match &*file {
            Some(File { info, output: Output::Direct | Output::Held(_), .. }) => {
                (info.rate(), info.bpf(), info.width()) == (new.info.rate(), new.info.bpf(), new.info.width())
            }
            _ => {
                *file = Some(new);
                drop(file);
                self.srcpad.push_event(gst::event::Caps::new(&caps::constant(self.writer().caps)))
            }
        }
    }

    /// Makes the next buffer land at the start of the file.
    fn rewind(&self, seqnum: gst::Seqnum) -> bool {
        let segment = gst::FormattedSegment::<gst::format::Bytes>::new();
        self.srcpad.push_event(gst::event::Segment::builder(&segment).seqnum(seqnum).build())
    }

    fn with_file(&self, action: impl FnOnce(&mut File) -> Flow) -> Flow {
        let mut file = self.file.lock().take().ok_or(gst::FlowError::NotNegotiated)?;
        let flow = action(&mut file);
        *self.file.lock() = Some(file);
        flow
    }

    fn or_post<T>(&self, result: Result<T>) -> std::result::Result<T, gst::FlowError> {
        result.inspect_err(|error| errors::post(&*self.obj(), error)).map_err(|_| gst::FlowError::Error)
    }

    /// After a seek, upstream may begin early and end late.
    fn clip(&self, buffer: gst::Buffer, info: &gst_audio::AudioInfo) -> Option<gst::Buffer> {
        match self.sinkpad.sticky_event::<gst::event::Segment>(0) {
            Some(event) if event.segment().format() == gst::Format::Time => {
                gst_audio::audio_buffer_clip(buffer, event.segment(), info.rate(), info.bpf())
            }
            _ => Some(buffer),
        }
    }

    fn chain(&self, buffer: gst::Buffer) -> Flow {
        self.with_file(|file| {
            let Some(buffer) = self.clip(buffer, &file.info) else { return Ok(gst::FlowSuccess::Ok) };
            let bytes = buffer.map_readable().map_err(|_| gst::FlowError::Error)?;
            let chunks = self.or_post(match file.info.width() {
                8 => file.writer.write(bytes.iter().map(|&level| (i16::from(level) - 128) << 8)),
                _ => file.writer.write(bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes)),
            })?;
            self.emit(file, chunks)
        })
    }

    fn emit(&self, file: &mut File, chunks: Vec<u8>) -> Flow {
        if let Output::Undecided = file.output {
            self.is_begun.store(true, Relaxed);
            if file.stored_rate != file.info.rate() {
                let (rate, stored) = (file.info.rate(), file.stored_rate);
                gst::element_imp_warning!(
                    self,
                    gst::StreamError::Encode,
                    ("The file cannot state {rate} Hz, so it plays at {stored} Hz")
                );
            }
            let mut query = gst::query::Seeking::new(gst::Format::Bytes);
            if !self.writer().has_sizes || (self.srcpad.peer_query(&mut query) && query.result().0) {
                file.output = Output::Direct;
                self.push(file.writer.header())?;
            } else {
                file.output = Output::Held(SpooledTempFile::new(HELD_IN_MEMORY));
            }
        }
        match &mut file.output {
            Output::Held(held) => {
                self.or_post(held.write_all(&chunks).map_err(Error::from)).map(|()| gst::FlowSuccess::Ok)
            }
            _ => self.push(chunks),
        }
    }

    fn push(&self, bytes: Vec<u8>) -> Flow {
        if bytes.is_empty() { Ok(gst::FlowSuccess::Ok) } else { self.srcpad.push(gst::Buffer::from_mut_slice(bytes)) }
    }

    fn finish(&self, file: &mut File, seqnum: gst::Seqnum) -> Flow {
        let last = self.or_post(file.writer.finish())?;
        self.emit(file, last)?;
        if !self.writer().has_sizes {
            return Ok(gst::FlowSuccess::Ok);
        }
        file.writer.looped = self.looped.lock().clone();
        let Output::Held(held) = &mut file.output else {
            self.rewind(seqnum);
            return self.push(file.writer.header());
        };
        self.push(file.writer.header())?;
        self.or_post(held.rewind().map_err(Error::from))?;
        loop {
            let mut piece = Vec::new();
            if self.or_post(held.take(RELEASED_AT_ONCE).read_to_end(&mut piece).map_err(Error::from))? == 0 {
                return Ok(gst::FlowSuccess::Ok);
            }
            self.push(piece)?;
        }
    }
}
