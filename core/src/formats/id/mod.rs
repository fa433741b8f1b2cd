// SPDX-License-Identifier: MPL-2.0

//! id Software, and the DMX sound library that its games and Raptor use.

pub mod mus;
pub mod pak;
pub mod wad;
