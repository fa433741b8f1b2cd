// SPDX-License-Identifier: MPL-2.0

//! Why the task pauses.

use gst::glib;
use gst::glib::translate::IntoGlib;

use super::CAT;
use crate::elements::errors;
use retromedia_core::error::Error;

#[derive(Debug)]
pub enum PauseReason {
    Flushing,
    /// The segment has been played, or downstream wants no more.
    Eos,
    Flow(gst::FlowError),
    /// Downstream takes neither these caps nor any others that we could offer.
    Refused(gst::Caps),
    Failed(Error),
}

impl PauseReason {
    pub fn post_error(&self, element: &gst::Element) {
        match self {
            Self::Flushing | Self::Eos => {}
            Self::Failed(error) => errors::post(element, error),
            Self::Refused(caps) => gst::element_error!(
                element,
                gst::CoreError::Negotiation,
                ("The next element does not accept {caps}"),
                ["not-negotiated"]
            ),
            Self::Flow(flow) => gst::element_error!(
                element,
                gst::StreamError::Failed,
                ("Internal data stream error."),
                ["streaming stopped, reason {flow}"],
                details: gst::Structure::builder("details").field("flow-return", flow.into_glib()).build()
            ),
        }
    }
}

impl From<Error> for PauseReason {
    fn from(error: Error) -> Self {
        if error == Error::Interrupted { Self::Flushing } else { Self::Failed(error) }
    }
}

impl From<gst::FlowError> for PauseReason {
    fn from(flow: gst::FlowError) -> Self {
        match flow {
            gst::FlowError::Flushing => Self::Flushing,
            gst::FlowError::Eos => Self::Eos,
            other => Self::Flow(other),
        }
    }
}

impl From<glib::BoolError> for PauseReason {
    fn from(error: glib::BoolError) -> Self {
        gst::error!(CAT, "{error}");
        Self::Flow(gst::FlowError::Error)
    }
}
