// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command.

mod encode;
mod game;
mod general;
mod play;
mod targets;
