// SPDX-License-Identifier: MPL-2.0

//! `wwaudenc`: raw sound in, a complete Westwood AUD file out.

mod imp;

use gst::glib;
use gst::prelude::*;

glib::wrapper! {
    pub struct WwAudEnc(ObjectSubclass<imp::WwAudEnc>) @extends gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "wwaudenc", gst::Rank::PRIMARY, WwAudEnc::static_type())
}
