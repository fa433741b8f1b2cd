// SPDX-License-Identifier: MPL-2.0

//! Spares the command GIO and the three libraries behind it, whose loading costs more than converting a sound.
//!
//! The `glib` crate wants GIO only to check that a new object has neither of two interfaces. `build.rs` has the linker
//! send those two calls here. The answer stays true: no object has an interface that is not registered yet.

// Only for the symbols' names, which nothing else defines.
#![allow(unsafe_code)]

use gst::glib::Type;
use gst::glib::ffi::GType;
use gst::glib::translate::IntoGlib;

fn if_registered(name: &str) -> GType {
    Type::from_name(name).unwrap_or(Type::INVALID).into_glib()
}

#[unsafe(no_mangle)]
extern "C" fn __wrap_g_initable_get_type() -> GType {
    if_registered("GInitable")
}

#[unsafe(no_mangle)]
extern "C" fn __wrap_g_async_initable_get_type() -> GType {
    if_registered("GAsyncInitable")
}
