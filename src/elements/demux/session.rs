// SPDX-License-Identifier: MPL-2.0

//! One file, as the task plays it: from opening it to the last buffer.

use std::ops::Range;
use std::time::Instant;

use gst::prelude::*;
use gst::subclass::prelude::*;
use gst::{ClockTime, glib};
use parking_lot::MutexGuard;

use super::halt::Halt;
use super::imp::{Demux, Playing};
use super::picture_pad::PicturePad;
use super::sound_pad::SoundPad;
use super::{chapters, clock_time, exact_time, tags};
use crate::elements::caps;
use crate::playback::{Backwards, Contents, Item, Player, Stream};
use crate::source::Source;
use crate::time::Time;

/// What a pad has to send before its next buffer.
#[derive(Default)]
struct Pending {
    /// Held back until the caps are known, since a seek can land in a sound of another shape.
    segment: Option<gst::Event>,
    discont: bool,
    /// The chapter that its tags describe.
    described: Option<usize>,
    sent_toc: bool,
}

pub struct Session {
    player: Player,
    /// Drives the player while the rate is negative.
    backwards: Option<Backwards>,
    /// As of opening; the player has the chapters found since.
    contents: Contents,
    toc: Option<gst::Toc>,
    sound: Option<SoundPad>,
    pictures: Option<PicturePad>,
    pending: [Pending; 2],
    flow: gst_base::UniqueFlowCombiner,
    opened: Instant,
}

impl Session {
    pub fn open(demux: &Demux, source: &Source) -> Result<Self, Halt> {
        let reader = demux.reader();
        let mut options = demux.settings.options();
        let mut uri = gst::query::Uri::new();
        options.path = demux.sinkpad.peer_query(&mut uri).then(|| uri.uri()).flatten().and_then(|uri| path_of(&uri));

        let mut player = Player::open(reader, source, &options)?;
        let mut contents = player.contents();
        demux.shared.lock().contents = Some(contents.clone());
        demux.post_warnings(source);
        player.check_playable()?;
        demux.wait_for_playbin3(source.ledger())?;

        let upstream_group =
            demux.sinkpad.sticky_event::<gst::event::StreamStart>(0).and_then(|start| start.group_id());
        let group = upstream_group.unwrap_or_else(gst::GroupId::next);
        let streams =
            [(!contents.chapters.is_empty()).then_some(Stream::Sound), contents.video.map(|_| Stream::Pictures)];
        demux.keep_pads(&streams.into_iter().flatten().collect::<Vec<_>>());

        // Sound first: `demuxer ! autoaudiosink` links whichever pad it sees first.
        let mut sound = None;
        if !contents.chapters.is_empty() {
            let pad = demux.start_stream(Stream::Sound, group, &caps::sound(contents.chapters[0].sound.shape))?;
            let accepted = pad.peer_query_caps(None);
            let preferred = options.mixing.shape;
            if let Some(shape) =
                caps::nearest_synthesis(&accepted, preferred).filter(|&shape| reader.synthesizes && shape != preferred)
            {
                options.mixing.shape = shape;
                player = Player::open(reader, source, &options)?;
                contents = player.contents();
            }
            let pad = SoundPad::new(demux, pad, &accepted, contents.chapters[0].sound.shape)?;
            if pad.is_coded() {
                player.leave_coded();
            }
            sound = Some(pad);
        }
        let pictures = contents.video.map(|form| PicturePad::new(demux, group, form)).transpose()?;
        demux.obj().no_more_pads();

        let mut flow = gst_base::UniqueFlowCombiner::new();
        demux.pads().iter().for_each(|pad| flow.add_pad(pad));
        let session = Self {
            toc: chapters::toc(&contents.chapters),
            player,
            backwards: None,
            contents,
            sound,
            pictures,
            pending: Default::default(),
            flow,
            opened: Instant::now(),
        };
        session.announce(demux, source);
        Ok(session)
    }

    /// Opens the element to queries and seeks.
    fn announce(&self, demux: &Demux, source: &Source) {
        let mut shared = demux.shared.lock();
        let spool = shared.feed.as_ref().and_then(|feed| feed.spool.as_ref());
        shared.playing = Some(Playing {
            laps: self.player.laps(),
            duration: self.player.duration().map(clock_time),
            shape: self.contents.chapters.first().map(|chapter| chapter.sound.shape),
            is_seekable: spool.is_none_or(|spool| spool.is_seekable()),
            is_streaming: source.is_streaming(),
        });
        shared.contents = Some(self.contents.clone());
        shared.segment_is_new = true;
        if let Some(event) = shared.early_seek.take()
            && let gst::EventView::Seek(seek) = event.view()
        {
            shared.follow(seek);
        }
    }

    /// Pushes one buffer or gap.
    pub fn step(&mut self, demux: &Demux, source: &Source) -> Result<(), Halt> {
        self.follow_segment(demux)?;
        let item = match &mut self.backwards {
            Some(backwards) => backwards.next_item(&mut self.player)?,
            None => self.player.next_item()?,
        };
        let Some(item) = item else {
            demux.wait_for_playbin3_preroll(self.opened, source.ledger())?;
            return Err(self.finish(demux));
        };
        let (stream, span) = (item.stream(), item.span());
        if !self.report_progress(demux, Some(&item)) {
            return Ok(());
        }

        let (mut buffer, chapter) = match (item, &mut self.sound, &mut self.pictures) {
            (Item::Sound(block), Some(sound), _) => {
                let chapter = block.chapter;
                (sound.buffer(demux, block)?, chapter)
            }
            (Item::Picture(_), _, Some(pictures)) => {
                let picture = self.backwards.as_ref().map_or_else(|| self.player.picture(), Backwards::picture);
                (pictures.buffer(demux, picture.ok_or(gst::FlowError::Error)?)?, 0)
            }
            _ => {
                let (start, duration) = stamps(&span);
                if let Some(pad) = self.prepare(demux, stream, None) {
                    pad.push_event(gst::event::Gap::builder(start).duration(duration).build());
                }
                self.pending[stream as usize].discont = true;
                return Ok(());
            }
        };

        let pad = self.prepare(demux, stream, Some(chapter)).ok_or(gst::FlowError::Error)?;
        let (start, duration) = stamps(&span);
        let stamped = buffer.make_mut();
        stamped.set_pts(start);
        stamped.set_duration(duration);
        // Backwards, no buffer goes on where the last one ended.
        if std::mem::take(&mut self.pending[stream as usize].discont) || self.backwards.is_some() {
            stamped.set_flags(gst::BufferFlags::DISCONT);
        }
        self.flow.update_pad_flow(&pad, pad.push(buffer))?;
        Ok(())
    }

    fn follow_segment(&mut self, demux: &Demux) -> Result<(), Halt> {
        let mut shared = demux.shared.lock();
        if !shared.segment_is_new {
            return Ok(());
        }
        if shared.plays_back_from_end() {
            let end = MutexGuard::unlocked(&mut shared, || self.player.measure())?.map(clock_time);
            // Another seek may have come meanwhile.
            if shared.plays_back_from_end() {
                let stop = end.max(shared.segment.start());
                shared.segment.set_stop(stop);
                shared.segment.set_position(stop);
            }
        }
        shared.segment_is_new = false;
        let (segment, seqnum) = (shared.segment.clone(), *shared.seqnum.get_or_insert_with(gst::Seqnum::next));
        drop(shared);

        let position = segment.position().unwrap_or_default();
        if segment.rate() < 0.0 {
            let start = segment.start().unwrap_or_default();
            self.backwards = Some(Backwards::new(exact_time(start)..exact_time(position)));
        } else {
            self.backwards = None;
            self.player.seek(exact_time(position), segment.stop().map(exact_time));
        }
        self.flow.reset();
        for pending in &mut self.pending {
            let event = gst::event::Segment::builder(&segment).seqnum(seqnum).build();
            // A flush may have swallowed the tags.
            *pending = Pending { segment: Some(event), discont: true, described: None, sent_toc: pending.sent_toc };
        }
        if segment.flags().contains(gst::SegmentFlags::SEGMENT) {
            let element = demux.obj();
            let _ = element
                .post_message(gst::message::SegmentStart::builder(position).src(&*element).seqnum(seqnum).build());
        }
        Ok(())
    }

    /// Records how far output is about to get. False if a seek has made it obsolete.
    fn report_progress(&self, demux: &Demux, item: Option<&Item>) -> bool {
        let mut shared = demux.shared.lock();
        if shared.segment_is_new {
            return false;
        }
        if let Some(item @ (Item::Sound(_) | Item::Picture(_))) = item {
            let span = item.span();
            shared.advance_over(clock_time(span.start)..clock_time(span.end));
        }

        let duration = self.player.duration().map(clock_time);
        let Some(playing) = &mut shared.playing else {
            return true;
        };
        if let Some(Item::Sound(block)) = item {
            playing.shape = Some(block.shape);
        }
        if std::mem::replace(&mut playing.duration, duration) != duration {
            drop(shared);
            let element = demux.obj();
            let _ = element.post_message(gst::message::DurationChanged::builder().src(&*element).build());
        }
        true
    }

    /// Sends the sticky events that are due on the stream's pad, in their order.
    fn prepare(&mut self, demux: &Demux, stream: Stream, chapter: Option<usize>) -> Option<gst::Pad> {
        let pad = match stream {
            Stream::Sound => self.sound.as_ref()?.pad(),
            Stream::Pictures => self.pictures.as_ref()?.pad(),
        };
        let pending = &mut self.pending[stream as usize];
        if let Some(segment) = pending.segment.take() {
            pad.push_event(segment);
        }
        if let Some(index) = chapter.filter(|&index| pending.described.replace(index) != Some(index)) {
            let chapters = self.player.chapters();
            let upstream = demux.shared.lock().upstream_tags.clone();
            let title = (chapters.len() > 1).then(|| chapters[index].title());
            pad.push_event(gst::event::Tag::new(tags::global(&self.contents, title, upstream)));
            pad.push_event(gst::event::Tag::new(match self.contents.video {
                Some(video) if stream == Stream::Pictures => tags::of_video(video),
                _ => tags::of_sound(&chapters[index].sound, self.contents.looped.as_ref()),
            }));
        }
        if let Some(toc) = self.toc.as_ref().filter(|_| !pending.sent_toc) {
            pending.sent_toc = pad.push_event(gst::event::Toc::new(toc, false));
        }
        Some(pad.clone())
    }

    fn finish(&mut self, demux: &Demux) -> Halt {
        self.report_progress(demux, None);
        // The sounds of a stream are known only now.
        if self.player.chapters().len() > self.contents.chapters.len() {
            self.contents = self.player.contents();
            self.toc = chapters::toc(&self.contents.chapters);
            self.pending.iter_mut().for_each(|pending| pending.sent_toc = false);
            demux.shared.lock().contents = Some(self.contents.clone());
        }
        // Even an empty segment is announced.
        for stream in [Stream::Sound, Stream::Pictures] {
            self.prepare(demux, stream, None);
        }
        Halt::Finished
    }
}

/// The start and duration of `span`, such that consecutive spans meet exactly.
fn stamps(span: &Range<Time>) -> (ClockTime, ClockTime) {
    (clock_time(span.start), clock_time(span.end) - clock_time(span.start))
}

fn path_of(uri: &str) -> Option<std::path::PathBuf> {
    glib::filename_from_uri(uri).ok().map(|(path, _host)| path)
}
