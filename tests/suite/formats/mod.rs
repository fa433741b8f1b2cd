// SPDX-License-Identifier: MPL-2.0

//! Each format, by maker, and what holds for all of them.

mod all;
mod autodesk;
mod bohemia;
mod creative;
mod cryo;
mod damage;
mod disc;
mod dos_archives;
mod ea;
mod gravis;
mod harvester;
mod interplay;
mod limits;
mod mix_names;
mod neighbours;
mod peers;
mod properties;
mod protracker;
mod rad;
mod refusals;
mod search;
mod sierra;
mod songs;
mod westwood;
mod wsa;
mod xiph;
