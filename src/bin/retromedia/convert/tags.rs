// SPDX-License-Identifier: MPL-2.0

//! The tags of an output file.

use gst::TagMergeMode::{Append, Replace};
use gst::prelude::*;

use crate::contents::{Contents, Loop, Sound};

/// Gives `element`, if it takes tags, those of the file and of `sound`.
pub fn set(element: &gst::Element, contents: &Contents, sound: Option<&Sound>) {
    let Some(setter) = element.dynamic_cast_ref::<gst::TagSetter>() else { return };
    let own_name = sound.map(|sound| &sound.name).filter(|name| contents.sounds.len() > 1 || *name != "1");
    if let Some(title) = own_name.or(contents.title.as_ref()) {
        setter.add_tag::<gst::tags::Title>(&title.as_str(), Replace);
    }
    if let Some(comment) = &contents.comment {
        setter.add_tag::<gst::tags::Comment>(&comment.as_str(), Replace);
    }
    if let Some(Loop { start, length }) = sound.and_then(|sound| sound.looped) {
        setter.add_tag::<gst::tags::ExtendedComment>(&format!("LOOPSTART={start}").as_str(), Append);
        setter.add_tag::<gst::tags::ExtendedComment>(&format!("LOOPLENGTH={length}").as_str(), Append);
    }
}
