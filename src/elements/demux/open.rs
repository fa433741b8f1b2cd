// SPDX-License-Identifier: MPL-2.0

//! Opens the file, and adds and negotiates its pads.

use std::path::PathBuf;
use std::sync::Arc;

use gst::glib;
use gst::prelude::*;
use parking_lot::Mutex;

use super::audio_pad::AudioPad;
use super::file_info::FileInfo;
use super::output::Output;
use super::pause::PauseReason;
use super::src_pads::SrcPads;
use super::state::State;
use super::video_pad::VideoPad;
use super::{CAT, clock_time, playbin3};
use crate::elements::{caps, errors};
use retromedia_core::media::{Options, Reader};
use retromedia_core::playback::{Chapter, Player, Stream};
use retromedia_core::source::Source;
use retromedia_core::source::push::PushInput;

/// The file that the task is to play, and how.
pub struct Request {
    pub reader: &'static Reader,
    pub options: Options,
    pub sinkpad: gst::Pad,
    pub source: Source,
    pub push_input: Option<Arc<PushInput>>,
}

impl Request {
    pub fn open(
        &mut self,
        element: &gst::Element,
        pads: &Arc<SrcPads>,
        state: &Arc<Mutex<State>>,
    ) -> Result<Output, PauseReason> {
        self.options.path = self.upstream_path();
        gst::debug!(CAT, obj = element, "Opening {:?} bytes with {:?}", self.source.size(), self.options);
        let mut player = self.player()?;
        state.lock().set_contents(player.contents());
        errors::post_warnings(element, &self.source);
        player.check_playable()?;
        playbin3::wait_for_start(element, self.source.cancellable())?;

        let (has_audio, video_spec) = (!player.chapters().is_empty(), player.contents().video);
        // The previous track may have left pads.
        if !has_audio {
            pads.remove(element, Stream::Audio);
        }
        if video_spec.is_none() {
            pads.remove(element, Stream::Video);
        }
        let upstream_group = self.sinkpad.sticky_event::<gst::event::StreamStart>(0).and_then(|start| start.group_id());
        let group = upstream_group.unwrap_or_else(gst::GroupId::next);
        let add_video = || video_spec.map(|spec| VideoPad::new(element, pads.clone(), group, spec)).transpose();
        let early_video = if self.reader.video_comes_first { add_video()? } else { None };
        let audio = if has_audio { Some(self.add_audio(element, pads, group, &mut player)?) } else { None };
        let video = if self.reader.video_comes_first { early_video } else { add_video()? };
        element.no_more_pads();

        let is_coded_once = video_spec.is_some_and(|spec| spec.format.is_coded()) && self.options.repeats == Some(0);
        let file = FileInfo {
            looping: player.looping(),
            duration: player.duration().map(clock_time),
            sound_duration: player.chapters().last().and_then(Chapter::end).filter(|_| is_coded_once).map(clock_time),
            audio: player.chapters().first().map(|chapter| chapter.sound.spec),
            video: video_spec,
            is_seekable: self.push_input.as_ref().is_none_or(|input| input.is_seekable()),
            is_streaming: self.source.is_streaming(),
        };
        gst::debug!(CAT, obj = element, "Opened {file:?}");
        state.lock().set_contents(player.contents());
        state.lock().open_file(file);
        Ok(Output::new(state.clone(), player, audio, video))
    }

    fn upstream_path(&self) -> Option<PathBuf> {
        let mut query = gst::query::Uri::new();
        if !self.sinkpad.peer_query(&mut query) {
            return None;
        }
        let (path, _host) = glib::filename_from_uri(&query.uri()?).ok()?;
        Some(path)
    }

    fn player(&self) -> retromedia_core::error::Result<Player> {
        Player::open(self.reader, &self.source, &self.options)
    }

    /// Fits the player to what downstream accepts: another rate for a synthesizer, or packets for a decoder.
    fn add_audio(
        &mut self,
        element: &gst::Element,
        pads: &Arc<SrcPads>,
        group: gst::GroupId,
        player: &mut Player,
    ) -> Result<AudioPad, PauseReason> {
        let pad = pads.start_stream(element, Stream::Audio, group, &caps::sound(player.chapters()[0].sound.spec))?;
        let accepted = pad.peer_query_caps(None);
        if self.reader.synthesizes
            && let Some(spec) = caps::nearest_synthesis(&accepted, self.options.mixing.spec)
            && spec != self.options.mixing.spec
        {
            gst::debug!(CAT, obj = element, "Downstream wants {spec:?}");
            self.options.mixing.spec = spec;
            *player = self.player()?;
        }
        let audio = AudioPad::new(pads.clone(), pad, self.reader.decoders, &accepted, player.chapters()[0].sound.spec)?;
        if audio.is_coded() {
            gst::debug!(CAT, obj = element, "Downstream is a decoder, and gets packets");
            player.leave_coded();
        }
        Ok(audio)
    }
}
