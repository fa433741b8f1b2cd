// SPDX-License-Identifier: MPL-2.0

//! The LIN and MAP files that order the sections of a MUS.

use std::fs::File;
use std::io::Read;

use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::Context;
use crate::source::{Location, Neighbour, Source};

/// More than 255 nodes, events and sections can fill.
const LARGEST: usize = 128 << 10;
const NODE_BYTES: usize = 28;

pub struct Order {
    /// Of the sections, as they play.
    pub offsets: Vec<u64>,
    pub loop_to: Option<usize>,
}

/// The map that the user named, else the one beside the music, LIN first.
pub fn find(context: &Context) -> Result<Option<Neighbour>> {
    let Some(path) = &context.options.map_location else {
        return context.neighbours.namesake(&["lin", "map"]);
    };
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST as u64).read_to_end(&mut bytes))
        .map_err(|error| Error::NotFound(format!("Could not read the map {}: {error}", path.display())))?;
    Ok(Some(Neighbour {
        name: path.display().to_string(),
        source: Source::from_bytes(bytes),
        location: Location::Disk(path.clone()),
    }))
}

pub fn read(map: &Source) -> Result<Order> {
    parse(&map.read(0, LARGEST)?)
}

/// Takes each node's last branch, the one for full intensity, until a node repeats or has none.
pub fn parse(bytes: &[u8]) -> Result<Order> {
    let mut fields = Fields::big(bytes);
    if fields.take(4) != b"PFDx" {
        return Err(Error::malformed("no PFDx signature", 0));
    }
    let [version, first, node_count, events, _, _, _, sections] = fields.array().map(usize::from);
    if version > 1 {
        return Err(Error::unsupported(format!("map version {version}")));
    }
    let nodes = fields.take(node_count * NODE_BYTES).as_chunks::<NODE_BYTES>().0;
    fields.skip(events * sections);
    let offsets: Vec<_> = (0..node_count).map(|_| fields.size()).collect();
    if fields.overran() {
        return Err(Error::Truncated { what: "the map's tables", offset: bytes.len() as u64 });
    }

    let (mut visited, mut next) = (Vec::new(), Some(first));
    while let Some(index) = next.filter(|index| !visited.contains(index)) {
        let malformed = |what: String| Error::malformed(what, (12 + NODE_BYTES * visited.last().unwrap_or(&0)) as u64);
        let [_, count, _, _, branches @ ..] =
            nodes.get(index).ok_or_else(|| malformed(format!("node {index} of {node_count}")))?;
        let branches = branches
            .as_chunks::<3>()
            .0
            .get(..usize::from(*count))
            .ok_or_else(|| malformed(format!("{count} branches")))?;
        next = branches.last().map(|&[_lowest, _highest, target]| target.into());
        visited.push(index);
    }
    let loop_to = next.and_then(|index| visited.iter().position(|&earlier| earlier == index));
    Ok(Order { offsets: visited.iter().map(|&index| offsets[index]).collect(), loop_to })
}
