// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command.

mod encode;
mod extract;
mod game;
mod general;
mod left;
mod music;
mod play;
mod repacking;
mod replace;
mod shell;
mod targets;
mod videos;
