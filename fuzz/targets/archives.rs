// SPDX-License-Identifier: MPL-2.0

//! Lists an archive's members and reads them, and writes it anew with one replaced and one added.

#![no_main]

use retromedia_core::formats::westwood::bag::Pair;
use retromedia_core::formats::{self, ARCHIVE_READER, detect};
use retromedia_core::media::Options;
use retromedia_core::media::archive::repack::{Changes, Game};
use retromedia_core::media::archive::{Holds, Listed};
use retromedia_core::source::Source;

/// As the seeds have them for the `readers` target.
const CHOICES: usize = 16;
/// Members may overlap, and so come to far more than the file.
const MOST_BYTES: u64 = 1 << 20;

fn changes(choices: &[u8], count: usize, new: &Source) -> Changes {
    let name = String::from_utf8_lossy(&choices[3..]).trim_end_matches('\0').to_owned();
    Changes {
        replaced: [(usize::from(choices[0]) % count, new.clone())].into(),
        added: (!name.is_empty()).then(|| (name, new.clone())).into_iter().collect(),
        game: [None, Some(Game::RedAlert), Some(Game::RedAlert2)][usize::from(choices[1]) % 3],
        are_raw: choices[1] < 128,
        ..Changes::default()
    }
}

fn repack_bags(members: &[Listed], choices: &[u8], new: &Source) {
    for member in members {
        if let Holds::Members { members: sounds, data_place: Some(place) } = &member.holds
            && member.format.is_some_and(|format| format.name == formats::westwood::bag::NAME)
            && let (Ok(index), Ok(bag)) = (member.file.clone(), members[*place].file.clone())
            && let Ok(pair) = (Pair { index, bag }).repack(&changes(choices, sounds.len(), new))
        {
            _ = pair.shifted_index(7);
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((file, choices)) = data.split_last_chunk::<CHOICES>() else { return };
    let archive = Source::from_bytes(file.to_vec());
    let Ok(media) = detect::open(&ARCHIVE_READER, &archive, &Options { lists_members: true, ..Options::default() })
    else {
        return;
    };
    if media.members.is_empty()
        || media.members.iter().map(|member| member.size.min(MOST_BYTES)).sum::<u64>() >= MOST_BYTES
    {
        return;
    }
    let files: Vec<_> = media.members.iter().filter_map(|member| member.file.as_ref().ok()).collect();
    for file in &files {
        _ = file.pieces().try_for_each(|piece| piece.map(drop));
    }

    // Another member may be a WAV, which a BAG needs.
    let new =
        files.get(usize::from(choices[2])).map_or_else(|| archive.window(0, choices[2].into()), |&file| file.clone());
    let Ok(new) = new.read(0, MOST_BYTES as usize).map(Source::from_bytes) else { return };
    repack_bags(&media.members, choices, &new);
    let format = formats::all().iter().find(|format| format.name == media.metadata.format);
    if let Some(repacker) = format.and_then(|format| format.repacker)
        && let Ok(repacked) = repacker.repack(&archive, &changes(choices, media.members.len(), &new))
    {
        repacker.check(&repacked, &repacked.file).unwrap();
    }
});
