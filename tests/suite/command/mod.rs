// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command.

mod encode;
mod game;
mod general;
mod left;
mod music;
mod play;
mod shell;
mod targets;
mod videos;
