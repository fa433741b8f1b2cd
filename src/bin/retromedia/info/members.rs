// SPDX-License-Identifier: MPL-2.0

//! `retromedia info --members`.

use std::path::PathBuf;

use anyhow::Result;
use retromedia_core::media::archive::Holds;
use serde::Serialize;

use super::JsonArray;
use crate::json::ExactPath;
use crate::members::{self, Found, NoDirectory};
use crate::terminal::{self, Lines};
use crate::{inputs, signals};

/// The field names are the keys of the JSON.
#[derive(Serialize)]
struct Member {
    name: String,
    size: u64,
    kind: Option<&'static str>,
    codec: Option<&'static str>,
    rate: Option<u32>,
    channels: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize)]
struct Report<'a> {
    path: ExactPath<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<&'static str>,
    members: Vec<Member>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl From<Found<'_>> for Member {
    fn from(Found { member, path, .. }: Found) -> Self {
        let sound = if let Holds::Sound(sound) = &member.holds { Some(sound) } else { None };
        Self {
            name: path,
            size: member.size,
            kind: members::kind_of(member),
            codec: sound.map(|sound| sound.codec),
            rate: sound.map(|sound| sound.spec.rate),
            channels: sound.map(|sound| sound.spec.channels),
            error: member.file.as_ref().err().map(ToString::to_string),
        }
    }
}

pub fn run(paths: &[PathBuf], json: bool, names: &[PathBuf]) -> Result<bool> {
    let (found, mut array, mut is_success) = (inputs::find(paths, None, names)?, JsonArray::default(), true);
    let inputs = found.inputs.iter().filter(|input| input.is_named || !input.is_part);
    let opened = inputs.map(|input| (&input.path, input.is_named, members::open(input)));
    let unreadable =
        found.failures.iter().map(|failure| (&failure.path, true, Err(anyhow::anyhow!("{:#}", failure.error))));
    for (path, is_named, archive) in unreadable.chain(opened).take_while(|_| !signals::is_stopping()) {
        let mut report =
            Report { path: ExactPath(path), format: None, members: Vec::new(), warnings: Vec::new(), error: None };
        match archive {
            Err(error) if !is_named && error.is::<NoDirectory>() => continue,
            Err(error) => {
                terminal::complain(format_args!("{}: {error:#}", path.display()));
                (report.error, is_success) = (Some(format!("{error:#}")), false);
            }
            Ok(archive) => {
                report.format = archive.format.map(|format| format.name);
                report.warnings = archive.file.clone()?.warnings().take();
                report.members = Found::root(&archive).descendants().into_iter().map(Member::from).collect();
            }
        }
        if json {
            array.print(&report)?;
        } else if report.error.is_none() {
            print(&report);
        }
        terminal::check_output()?;
    }
    if json {
        array.finish();
    }
    Ok(is_success)
}

fn print(report: &Report) {
    let mut lines = Lines::default();
    lines.add(report.path.0.display());
    lines.add(format_args!("  format    {}", report.format.unwrap_or_default()));
    lines.add(format_args!("  members   {}", report.members.len()));
    let width = report.members.iter().map(|member| member.name.chars().count()).max().unwrap_or(0).min(60);
    for Member { name, size, kind, codec, rate, channels, error } in &report.members {
        let mut what = error.as_deref().or(*kind).unwrap_or_default().to_owned();
        if let (Some(codec), Some(rate), Some(channels)) = (codec, rate, channels) {
            what += &format!(": {codec}, {rate} Hz, {}", terminal::count((*channels).into(), "channel"));
        }
        lines.add(format!("  {size:>10}  {name:width$}  {what}").trim_end());
    }
    for warning in &report.warnings {
        lines.add(format_args!("  warning   {warning}"));
    }
    lines.print();
}
