// SPDX-License-Identifier: MPL-2.0

//! The tags of an output file.

use std::ops::Range;

use gst::TagMergeMode::{Append, Replace};
use gst::prelude::*;
use retromedia_core::media::{Metadata, loop_comments};
use retromedia_core::playback::{Chapter, Contents};

use crate::inputs::Input;
use crate::terminal;

pub struct Tags {
    pub title: String,
    pub album: Option<String>,
    pub track: Option<u32>,
    pub comment: Option<String>,
    /// In frames.
    pub looped: Option<Range<u64>>,
}

impl Tags {
    /// For all of `input`, or if `is_member` for a part of it.
    pub fn new(input: &Input, metadata: &Metadata, is_member: bool) -> Self {
        let stem = terminal::printable(input.path.file_stem().unwrap_or_default().display());
        let is_member = is_member || metadata.entry.is_some();
        let game = if input.is_named && is_member { stem.clone() } else { terminal::printable(&input.game) };
        Self {
            title: metadata.title.clone().unwrap_or(stem),
            album: metadata.album.clone().or(Some(game)).filter(|album| !album.is_empty()),
            track: (!is_member).then_some(input.number as u32),
            comment: metadata.comment.clone(),
            looped: None,
        }
    }

    /// The same for one of the sounds.
    pub fn of_sound(mut self, contents: &Contents, chapter: &Chapter) -> Self {
        if contents.chapters.len() > 1 || chapter.title() != "1" {
            (self.title, self.track) = (chapter.title(), Some(chapter.number as u32));
        }
        self.track = chapter.sound.name.track.map(u32::from).or(self.track);
        self.looped = chapter.sound.looped.as_ref().map(|looped| looped.start.frames..looped.end.frames);
        self
    }

    fn loop_points(&self) -> impl Iterator<Item = String> {
        self.looped.clone().into_iter().flat_map(loop_comments::write)
    }

    /// Those that it has, under `names`: of the title, the album, the track and the comment.
    pub fn named<T>(&self, names: [T; 4]) -> impl Iterator<Item = (T, String)> {
        let track = self.track.map(|track| track.to_string());
        let texts = [Some(self.title.clone()), self.album.clone(), track, self.comment.clone()];
        names.into_iter().zip(texts).filter_map(|(name, text)| Some((name, text?)))
    }

    pub fn vorbis_comments(&self) -> impl Iterator<Item = String> {
        let named = self.named(["TITLE", "ALBUM", "TRACKNUMBER", "COMMENT"]);
        named.map(|(name, text)| format!("{name}={text}")).chain(self.loop_points())
    }

    pub fn give_to(&self, element: &gst::Element) {
        let Some(setter) = element.dynamic_cast_ref::<gst::TagSetter>() else { return };
        setter.add_tag::<gst::tags::Title>(&self.title.as_str(), Replace);
        if let Some(album) = &self.album {
            setter.add_tag::<gst::tags::Album>(&album.as_str(), Replace);
        }
        if let Some(track) = &self.track {
            setter.add_tag::<gst::tags::TrackNumber>(track, Replace);
        }
        if let Some(comment) = &self.comment {
            setter.add_tag::<gst::tags::Comment>(&comment.as_str(), Replace);
        }
        for point in self.loop_points() {
            setter.add_tag::<gst::tags::ExtendedComment>(&point.as_str(), Append);
        }
    }
}
