// SPDX-License-Identifier: MPL-2.0

//! One `MEMBER=FILE`: finds the member, and notes what becomes of it.

use std::path::Path;

use anyhow::{Result, bail};
use retromedia_core::media::archive::Listed;

use super::content;
use super::edits::Edits;
use crate::arguments::ReplaceArguments;
use crate::members::{self, Found};

pub struct Change<'a> {
    pub member: &'a str,
    pub file: &'a Path,
    /// Where it may be encoded to.
    pub scratch: &'a Path,
    pub arguments: &'a ReplaceArguments,
}

impl Change<'_> {
    /// Says what it has done.
    pub fn make(&self, archive: &Listed, edits: &mut Edits, remarks: &mut Vec<String>) -> Result<String> {
        let root = Found::root(archive);
        let found = if self.arguments.add { root.at(self.member) } else { root.called(self.member) };
        let Some(first) = found.first() else {
            if !self.arguments.add {
                bail!("There is no such member. \"info --members\" lists them, and --add adds one");
            }
            return self.add(&root, edits, remarks);
        };
        if let Some(other) = found.iter().find(|other| !other.path.eq_ignore_ascii_case(&first.path)) {
            bail!("That fits both {} and {}; give the whole path", first.path, other.path);
        }
        // Readers differ on which of several namesakes they take.
        let mut namesakes = root.at(&first.path);
        namesakes.retain(|other| other.places != first.places);
        let (file, how) = content::to_replace(self, first, remarks)?;
        for member in namesakes.iter().chain([first]) {
            edits.replace(&member.places, file.clone())?;
        }

        let mut what = first.path.clone();
        if first.member.id.is_some() && !first.is_spelled(self.member) {
            what += &format!(", which has the hash of {},", self.member);
        }
        if !namesakes.is_empty() {
            what = format!("all {} members called {what}", namesakes.len() + 1);
        }
        Ok(format!("Replaced {what} with {}{how}.", self.file.display()))
    }

    fn add(&self, root: &Found, edits: &mut Edits, remarks: &mut Vec<String>) -> Result<String> {
        let (archive, mut name) = root.archive_for(self.member);
        if members::is_bag(archive.member) {
            name = name.strip_suffix(".wav").or(name.strip_suffix(".WAV")).unwrap_or(name);
        }
        let (file, how) = content::to_add(self, archive.member, name, remarks)?;
        edits.add(&archive.places, name, file)?;
        Ok(format!("Added {} from {}{how}.", self.member, self.file.display()))
    }
}
