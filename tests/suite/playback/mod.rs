// SPDX-License-Identifier: MPL-2.0

//! The timeline: chapters, seeks, loops and playing backwards.

mod backwards;
mod collections;
mod loops;
mod seeking;
