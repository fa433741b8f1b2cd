// SPDX-License-Identifier: MPL-2.0

//! Harvester: CMP sounds, FST videos and DAT archives.

pub mod cmp;
pub mod dat;
pub mod fst;
