// SPDX-License-Identifier: MPL-2.0

//! The changes to an archive and to those inside it, which are rebuilt from the innermost out.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use retromedia_core::formats::westwood::bag::Pair;
use retromedia_core::media::archive::repack::{Changes, Game, Repacked, Repacker};
use retromedia_core::media::archive::{Holds, Listed};
use retromedia_core::source::Source;

const TWICE: &str = "It is changed twice, by itself or as a part of its archive";

/// What becomes of one member, or of the whole file.
#[derive(Default)]
pub struct Edits {
    replacement: Option<Source>,
    /// By place.
    inside: BTreeMap<usize, Edits>,
    added: Vec<(String, Source)>,
}

impl Edits {
    fn at(&mut self, places: &[usize]) -> Result<&mut Self> {
        ensure!(self.replacement.is_none(), TWICE);
        match places {
            [] => Ok(self),
            [place, deeper @ ..] => self.inside.entry(*place).or_default().at(deeper),
        }
    }

    pub fn replace(&mut self, places: &[usize], file: Source) -> Result<()> {
        let member = self.at(places)?;
        ensure!(member.inside.is_empty() && member.added.is_empty(), TWICE);
        member.replacement = Some(file);
        Ok(())
    }

    /// To the archive at `places`.
    pub fn add(&mut self, places: &[usize], name: &str, file: Source) -> Result<()> {
        let (archive, name) = (self.at(places)?, name.replace('\\', "/"));
        ensure!(!archive.added.iter().any(|(other, _)| other.eq_ignore_ascii_case(&name)), TWICE);
        archive.added.push((name, file));
        Ok(())
    }
}

pub fn repacker_of(archive: &Listed) -> Result<Repacker> {
    let name = archive.format.map_or("unknown", |format| format.name);
    let repacker = archive.format.and_then(|format| format.repacker);
    repacker.with_context(|| format!("Its format, {name}, cannot be written. MIX, PAK, VIV, PBO, BAG and HOG can"))
}

pub struct Repacking {
    pub game: Option<Game>,
    pub are_raw: bool,
    pub remarks: Vec<String>,
}

impl Repacking {
    pub fn repack(&mut self, archive: &Listed, edits: &Edits) -> Result<(Repacker, Repacked)> {
        let repacker = repacker_of(archive)?;
        let mut repacked = repacker.repack(&archive.file.clone()?, &self.changes(archive, edits)?)?;
        self.remarks.append(&mut repacked.remarks);
        Ok((repacker, repacked))
    }

    pub fn changes(&mut self, archive: &Listed, edits: &Edits) -> Result<Changes> {
        let (members, mut replaced) = (archive.members(), BTreeMap::new());
        for (&place, edits) in &edits.inside {
            let in_member = || members[place].name.real.clone().unwrap_or_default();
            for (place, file) in self.new_files(members, place, edits).with_context(in_member)? {
                ensure!(replaced.insert(place, file).is_none(), "{}: {TWICE}", in_member());
            }
        }
        Ok(Changes {
            replaced,
            added: edits.added.clone(),
            name: archive.name.real.clone().unwrap_or_default(),
            known_names: members.iter().filter_map(|member| member.name.real.clone()).collect(),
            game: self.game,
            are_raw: self.are_raw,
        })
    }

    /// With their places: one, or an index and its bag.
    fn new_files(&mut self, members: &[Listed], place: usize, edits: &Edits) -> Result<Vec<(usize, Source)>> {
        let member = &members[place];
        if let Some(file) = &edits.replacement {
            return Ok(vec![(place, file.clone())]);
        }
        if let Holds::Members { data_place: Some(data_place), .. } = member.holds
            && crate::members::is_bag(member)
        {
            let old = Pair { index: member.file.clone()?, bag: members[data_place].file.clone()? };
            let new = old.repack(&self.changes(member, edits)?)?;
            return Ok(vec![(place, new.index), (data_place, new.bag)]);
        }
        let (repacker, repacked) = self.repack(member, edits)?;
        repacker.check(&repacked, &repacked.file)?;
        Ok(vec![(place, repacked.file)])
    }
}
