// SPDX-License-Identifier: MPL-2.0

//! Bohemia Interactive: Operation Flashpoint and Arma.

pub mod pbo;
pub mod wss;
pub mod wss_writer;
