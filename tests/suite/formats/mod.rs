// SPDX-License-Identifier: MPL-2.0

//! Each format, by maker, and what holds for all of them.

mod all;
mod autodesk;
mod creative;
mod damage;
mod ea;
mod gravis;
mod harvester;
mod interplay;
mod limits;
mod neighbours;
mod peers;
mod properties;
mod protracker;
mod refusals;
mod search;
mod sierra;
mod westwood;
