// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command.

mod game;
mod general;
mod play;
mod targets;
