// SPDX-License-Identifier: MPL-2.0

//! Games ship each song once for each sound card. One version is enough.

use crate::error::Result;
use crate::media::{Context, Place};
use crate::source::Neighbours;

/// An extension, and those that are better.
const LESSER: [(&str, &[&str]); 4] =
    [("xmi", &["c55"]), ("pcs", &["c55", "xmi"]), ("tan", &["c55", "xmi"]), ("hmq", &["hmp"])];

pub fn has_better(neighbours: &Neighbours) -> Result<bool> {
    match LESSER.iter().find(|(extension, _)| neighbours.own_extension().eq_ignore_ascii_case(extension)) {
        Some((_, better)) => Ok(neighbours.namesake(better)?.is_some()),
        None => Ok(false),
    }
}

/// A file that is opened for its own sake never is.
pub fn is_left_out(context: &Context) -> Result<bool> {
    Ok(context.place == Place::Member && has_better(context.neighbours)?)
}
