// SPDX-License-Identifier: MPL-2.0

//! The one place where our errors become GStreamer's.

use gst::prelude::*;
use gst::{ResourceError, StreamError};

use retromedia_core::error::Error;
use retromedia_core::source::Source;

/// Posts `error`, with its cause as the text that players show, and as `cause` in its details.
pub fn post(element: &impl IsA<gst::Element>, error: &Error) {
    let element = element.as_ref();
    match error {
        Error::Malformed { .. } | Error::BadLine { .. } => post_as(element, error, StreamError::Demux, "malformed"),
        Error::Truncated { .. } => post_as(element, error, StreamError::Demux, "truncated"),
        Error::Empty(_) => post_as(element, error, StreamError::Demux, "empty"),
        // Not CodecNotFound, which would send players looking for a plugin.
        Error::Unsupported(_) | Error::Refused(_) => {
            post_as(element, error, StreamError::NotImplemented, "unsupported")
        }
        Error::OverLimit { .. } => post_as(element, error, StreamError::Format, "over-limit"),
        Error::WrongFormat { .. } => post_as(element, error, StreamError::WrongType, "wrong-format"),
        Error::NotFound(_) | Error::Missing(_) => post_as(element, error, ResourceError::NotFound, "not-found"),
        Error::Io(_) | Error::Interrupted => post_as(element, error, ResourceError::Read, "io"),
    }
}

fn post_as(element: &gst::Element, error: &Error, code: impl gst::MessageErrorDomain, cause: &str) {
    gst::element_error!(element, code, ("{error}"), details: gst::Structure::builder("details").field("cause", cause).build());
}

/// Posts those that have not been posted yet.
pub fn post_warnings(element: &gst::Element, source: &Source) {
    for text in source.warnings().take() {
        gst::element_warning!(element, StreamError::Demux, ("{text}"));
    }
}
