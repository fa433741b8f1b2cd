// SPDX-License-Identifier: MPL-2.0

//! What the events on the sink pad mean for pushed input. The state machine is in `source::push`.

use gst::EventView;
use gst::prelude::*;

use retromedia_core::source::Cancellable;
use retromedia_core::source::push::{End, Flush, PushInput, Refusal, SeekableUpstream};

/// What the element has to do about an event.
#[derive(Debug)]
pub enum Action {
    Nothing,
    PushDownstream,
    HandleByDefault,
    KeepTags(gst::TagList),
    /// End the input, which may not have begun: an empty file has to be reported too.
    EndInput,
    /// Someone else has repositioned upstream, so what follows is taken as a new file.
    Restart,
    /// The file has been played out, and the next track follows, with or without an EOS between.
    NextTrack(End),
}

pub fn new_input(sinkpad: &gst::Pad, cancellable: Cancellable) -> PushInput {
    PushInput::new(seekable_upstream(sinkpad), cancellable)
}

pub fn upstream_seeks_in(sinkpad: &gst::Pad, format: gst::Format) -> bool {
    let mut query = gst::query::Seeking::new(format);
    sinkpad.peer_query(&mut query) && query.result().0 && query.format() == format
}

fn seekable_upstream(sinkpad: &gst::Pad) -> Option<SeekableUpstream> {
    if !upstream_seeks_in(sinkpad, gst::Format::Bytes) {
        return None;
    }
    let size = *sinkpad.peer_query_duration::<gst::format::Bytes>()?;
    let pad = sinkpad.clone();
    let seek = move |offset| {
        let (start, no_stop) = (gst::format::Bytes::from_u64(offset), gst::format::Bytes::NONE);
        let flags = gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE;
        pad.push_event(gst::event::Seek::new(1.0, flags, gst::SeekType::Set, start, gst::SeekType::None, no_stop))
    };
    (size > 0).then(|| SeekableUpstream { size, seek: Box::new(seek) })
}

pub fn write(input: &PushInput, buffer: &gst::Buffer) -> Result<gst::FlowSuccess, gst::FlowError> {
    match input.write(&buffer.map_readable().map_err(|_| gst::FlowError::Error)?) {
        Ok(()) => Ok(gst::FlowSuccess::Ok),
        Err(Refusal::Flushing) => Err(gst::FlowError::Flushing),
        Err(Refusal::Eos) => Err(gst::FlowError::Eos),
    }
}

/// `input` is `None` in pull mode, and before the first data.
pub fn handle_event(sinkpad: &gst::Pad, input: Option<&PushInput>, event: &gst::Event) -> Action {
    let is_push_mode = sinkpad.mode() == gst::PadMode::Push;
    match event.view() {
        EventView::Tag(tags) => Action::KeepTags(tags.tag_owned()),
        _ if !is_push_mode => Action::Nothing,
        EventView::StreamStart(start) => match input {
            Some(input) => stream_start(sinkpad, input, start.stream_id()),
            None => Action::Nothing,
        },
        EventView::Eos(_) => Action::EndInput,
        EventView::FlushStart(_) => match input.map(PushInput::flush_start) {
            Some(Flush::Ours) => Action::Nothing,
            Some(Flush::Foreign) | None => Action::PushDownstream,
        },
        EventView::FlushStop(_) => match input.map(PushInput::flush_stop) {
            Some(Flush::Ours) => Action::Nothing,
            Some(Flush::Foreign) | None => Action::Restart,
        },
        // These, like caps and segments, describe the bytes and not what we make of them.
        EventView::SegmentDone(_) | EventView::Gap(_) => Action::Nothing,
        _ if event.is_sticky() => Action::Nothing,
        _ => Action::HandleByDefault,
    }
}

/// A new stream behind the current one is the next track, so this waits until the current one has been played.
fn stream_start(sinkpad: &gst::Pad, input: &PushInput, id: &str) -> Action {
    let end = if input.has_ended() { End::Eos } else { End::NextStream };
    let is_repeated_event = end == End::NextStream && sinkpad.stream_id().is_some_and(|current| current == id);
    if is_repeated_event {
        return Action::Nothing;
    }
    input.end(end);
    input.drain();
    Action::NextTrack(end)
}
