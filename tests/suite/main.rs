// SPDX-License-Identifier: MPL-2.0

//! One test program, so that the plugin is linked once.

mod support;

mod command;
mod desktop;
mod documentation;
mod elements;
mod formats;
mod playback;
mod tracker;
