// SPDX-License-Identifier: MPL-2.0

//! What `play` goes through.

use std::path::PathBuf;

use anyhow::{Result, anyhow};

use crate::arguments::PlayArguments;
use crate::{inputs, terminal};

pub struct Piece {
    pub path: PathBuf,
    pub entry: Option<String>,
    /// If it does not play, that is a failure.
    pub is_named: bool,
}

/// False if a path has failed, which has been reported then.
pub fn of(arguments: &PlayArguments) -> Result<(Vec<Piece>, bool)> {
    let mut found = inputs::find(&arguments.paths, None, &[])?;
    found.take_parts();
    let mut failures: Vec<_> = found.failures.into_iter().map(|failure| (failure.path, failure.error)).collect();
    let mut pieces = Vec::new();
    for inputs::Input { path, is_named, .. } in found.inputs {
        if !(arguments.videos || arguments.films) {
            pieces.push(Piece { path, entry: arguments.entry.clone(), is_named });
            continue;
        }
        match super::open(arguments, &path, None).map(|opened| opened.player.contents()) {
            Ok(contents) if !contents.videos.is_empty() => {
                let piece = |video| Piece { path: path.clone(), entry: Some(video), is_named: true };
                pieces.extend(contents.videos.into_iter().map(piece));
            }
            Ok(contents) if contents.video.is_some() && !is_named => pieces.push(Piece { path, entry: None, is_named }),
            _ if !is_named => {}
            Ok(_) => failures.push((path, anyhow!("It is not an archive with videos"))),
            Err(error) => failures.push((path, error)),
        }
    }
    for (path, error) in &failures {
        terminal::complain(format_args!("{}: {error:#}", path.display()));
    }
    Ok((pieces, failures.is_empty()))
}
