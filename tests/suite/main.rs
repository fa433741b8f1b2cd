// SPDX-License-Identifier: MPL-2.0

//! One test program, so that the plugin is linked once.

mod support;

mod backwards;
mod collections;
mod command;
mod corpus;
mod damage;
mod decoders;
mod desktop;
mod documentation;
mod effects;
mod encoder;
mod films;
mod formats;
mod interface;
mod limits;
mod loops;
mod mixer;
mod neighbours;
mod network;
mod patch;
mod peers;
mod players;
mod properties;
mod protocol;
mod quirks;
mod refusals;
mod scheduling;
mod search;
mod seeking;
mod songs;
mod stress;
mod targets;
mod typefinding;
mod unframed;
mod variants;
