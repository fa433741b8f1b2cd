// SPDX-License-Identifier: MPL-2.0

//! The header holds sizes that are known only at the end. If downstream can seek, it is
//! written twice. If not, the whole file is held back until the end of the stream.

use std::io::{Read, Seek, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use once_cell::sync::Lazy;
use parking_lot::Mutex;
use tempfile::SpooledTempFile;

use crate::elements::{AUTHOR, caps, errors, pad_template};
use crate::error::{Error, Result};
use crate::formats::westwood::aud;
use crate::formats::westwood::aud_writer::AudWriter;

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
    writer: AudWriter,
    output: Output,
}

pub struct WwAudEnc {
    sinkpad: gst::Pad,
    srcpad: gst::Pad,
    /// Taken out while it is in use, so that no lock is held during a push.
    file: Mutex<Option<File>>,
    /// One header describes the whole file, so once it is begun upstream has to keep to its caps.
    is_begun: AtomicBool,
}

#[glib::object_subclass]
impl ObjectSubclass for WwAudEnc {
    const NAME: &'static str = "GstRetroWwAudEnc";
    const ALLOW_NAME_CONFLICT: bool = true;
    type Type = super::WwAudEnc;
    type ParentType = gst::Element;

    fn with_class(class: &Self::Class) -> Self {
        let pad =
            |name| gst::Pad::builder_from_template(&class.pad_template(name).expect("the template is defined below"));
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
        Self { sinkpad, srcpad, file: Mutex::default(), is_begun: AtomicBool::new(false) }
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

impl ObjectImpl for WwAudEnc {
    fn constructed(&self) {
        self.parent_constructed();
        for pad in [&self.sinkpad, &self.srcpad] {
            self.obj().add_pad(pad).expect("the pads have different names");
        }
    }
}

impl GstObjectImpl for WwAudEnc {}

impl ElementImpl for WwAudEnc {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: Lazy<gst::subclass::ElementMetadata> = Lazy::new(|| {
            let description = "Writes IMA ADPCM AUD files; holds the file back until its end if downstream cannot seek";
            gst::subclass::ElementMetadata::new("Westwood AUD encoder", "Codec/Encoder/Audio", description, AUTHOR)
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: Lazy<[gst::PadTemplate; 2]> = Lazy::new(|| {
            let raw = gst_audio::AudioCapsBuilder::new_interleaved()
                .format(gst_audio::AudioFormat::S16le)
                .rate_range(1..=u16::MAX.into())
                .channels_range(1..=2);
            [
                pad_template("sink", gst::PadDirection::Sink, gst::PadPresence::Always, &raw.build()),
                pad_template("src", gst::PadDirection::Src, gst::PadPresence::Always, &caps::constant(aud::CAPS)),
            ]
        });
        &*TEMPLATES
    }

    fn change_state(
        &self,
        transition: gst::StateChange,
    ) -> std::result::Result<gst::StateChangeSuccess, gst::StateChangeError> {
        let result = self.parent_change_state(transition)?;
        if transition == gst::StateChange::PausedToReady {
            *self.file.lock() = None;
            self.is_begun.store(false, Relaxed);
        }
        Ok(result)
    }
}

impl File {
    fn new(info: gst_audio::AudioInfo) -> Option<Self> {
        Some(Self {
            writer: AudWriter::new(info.rate().try_into().ok()?, info.channels() == 2),
            info,
            output: Output::Undecided,
        })
    }
}

impl WwAudEnc {
    fn sink_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Caps(caps) => return self.set_caps(caps.caps()),
            gst::EventView::Segment(_) => {
                return self.srcpad.sticky_event::<gst::event::Segment>(0).is_some() || self.rewind(event.seqnum());
            }
            gst::EventView::Gap(_) => return true,
            // After a flushing seek the file begins anew.
            gst::EventView::FlushStop(_) => {
                let mut file = self.file.lock();
                *file = file.take().and_then(|file| File::new(file.info));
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
        let Some(new) = gst_audio::AudioInfo::from_caps(caps).ok().and_then(File::new) else { return false };
        let mut file = self.file.lock();
        match &*file {
            Some(File { info, output: Output::Direct | Output::Held(_), .. }) => {
                (info.rate(), info.channels()) == (new.info.rate(), new.info.channels())
            }
            _ => {
                *file = Some(new);
                drop(file);
                self.srcpad.push_event(gst::event::Caps::new(&caps::constant(aud::CAPS)))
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
            let chunks =
                self.or_post(file.writer.write(bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes)))?;
            self.emit(file, chunks)
        })
    }

    fn emit(&self, file: &mut File, chunks: Vec<u8>) -> Flow {
        if let Output::Undecided = file.output {
            self.is_begun.store(true, Relaxed);
            let mut query = gst::query::Seeking::new(gst::Format::Bytes);
            if self.srcpad.peer_query(&mut query) && query.result().0 {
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
