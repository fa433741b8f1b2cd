// SPDX-License-Identifier: MPL-2.0

//! The tags of an output file.

use gst::TagMergeMode::{Append, Replace};
use gst::prelude::*;
use retromedia_core::media::loop_comments;
use retromedia_core::playback::{Chapter, Contents};

pub struct Tags {
    pub title: Option<String>,
    pub comment: Option<String>,
    /// As Vorbis comments.
    loop_points: Vec<String>,
}

impl Tags {
    pub fn of_video(contents: &Contents) -> Self {
        let metadata = &contents.metadata;
        Self { title: metadata.title.clone(), comment: metadata.comment.clone(), loop_points: Vec::new() }
    }

    pub fn of_sound(contents: &Contents, chapter: &Chapter) -> Self {
        let mut tags = Self::of_video(contents);
        if contents.chapters.len() > 1 || chapter.title() != "1" {
            tags.title = Some(chapter.title());
        }
        if let Some(looped) = &chapter.sound.looped {
            tags.loop_points = loop_comments::write(looped.start.frames..looped.end.frames).into();
        }
        tags
    }

    pub fn vorbis_comments(&self) -> impl Iterator<Item = String> {
        let title = self.title.iter().map(|title| format!("TITLE={title}"));
        let comment = self.comment.iter().map(|comment| format!("COMMENT={comment}"));
        title.chain(comment).chain(self.loop_points.iter().cloned())
    }

    pub fn give_to(&self, element: &gst::Element) {
        let Some(setter) = element.dynamic_cast_ref::<gst::TagSetter>() else { return };
        if let Some(title) = &self.title {
            setter.add_tag::<gst::tags::Title>(&title.as_str(), Replace);
        }
        if let Some(comment) = &self.comment {
            setter.add_tag::<gst::tags::Comment>(&comment.as_str(), Replace);
        }
        for point in &self.loop_points {
            setter.add_tag::<gst::tags::ExtendedComment>(&point.as_str(), Append);
        }
    }
}
