// SPDX-License-Identifier: MPL-2.0

//! JSON in which every path keeps its bytes, and which is still safe to show on a terminal.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::terminal;

/// A byte that is not UTF-8 becomes `\udc80` to `\udcff`, which Python's `os.fsencode` turns back.
pub struct ExactPath<'a>(pub &'a Path);

impl Serialize for ExactPath<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = String::from('"');
        for chunk in self.0.as_os_str().as_encoded_bytes().utf8_chunks() {
            let quoted = serde_json::to_string(chunk.valid()).map_err(S::Error::custom)?;
            text += &quoted[1..quoted.len() - 1];
            for byte in chunk.invalid() {
                write!(text, "\\udc{byte:02x}").map_err(S::Error::custom)?;
            }
        }
        text.push('"');
        RawValue::from_string(text).map_err(S::Error::custom)?.serialize(serializer)
    }
}

pub fn line(value: &impl Serialize) -> Result<String> {
    escape_unsafe(&serde_json::to_string(value)?)
}

pub fn pretty(value: &impl Serialize) -> Result<String> {
    escape_unsafe(&serde_json::to_string_pretty(value)?)
}

/// JSON itself asks for escapes only below the space.
fn escape_unsafe(json: &str) -> Result<String> {
    let mut safe = String::with_capacity(json.len());
    for character in json.chars() {
        if character > ' ' && terminal::is_unsafe(character) {
            write!(safe, "\\u{:04x}", u32::from(character))?;
        } else {
            safe.push(character);
        }
    }
    Ok(safe)
}
