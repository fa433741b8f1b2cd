// SPDX-License-Identifier: MPL-2.0

//! The elements in pipelines.

pub mod coded;
mod decoders;
mod encoder;
mod interface;
mod logging;
mod network;
mod players;
mod protocol;
mod scheduling;
mod stress;
mod typefinding;
mod unframed;
mod videos;
mod writers;
