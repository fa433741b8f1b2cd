// SPDX-License-Identifier: MPL-2.0

//! The picture codecs of Electronic Arts. Each takes the payload of one block.

pub mod cmv;
mod codes;
mod macroblocks;
pub mod mad;
pub mod mdec;
mod run_level;
pub mod tgq;
pub mod tgv;
mod tiles;
pub mod tqi;
mod transform;
