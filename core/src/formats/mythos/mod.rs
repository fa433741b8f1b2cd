// SPDX-License-Identifier: MPL-2.0

//! Mythos Games' X-COM.

mod cat;
pub mod songs;
pub mod sounds;
