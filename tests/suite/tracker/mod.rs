// SPDX-License-Identifier: MPL-2.0

//! The MOD player.

mod corpus;
mod effects;
mod mixer;
mod songs;
