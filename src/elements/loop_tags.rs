// SPDX-License-Identifier: MPL-2.0

//! A loop among GStreamer's tags, where it is two extended comments.

use std::ops::Range;

use gst::tags::ExtendedComment;

use retromedia_core::media::loop_comments;

pub fn read(tags: &gst::TagListRef) -> Option<Range<u64>> {
    let comments: Vec<_> = tags.iter_tag::<ExtendedComment>().map(|comment| comment.get()).collect();
    loop_comments::read(&comments)
}
