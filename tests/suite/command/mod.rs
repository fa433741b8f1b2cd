// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command.

mod general;
mod targets;
