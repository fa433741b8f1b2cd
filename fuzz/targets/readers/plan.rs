// SPDX-License-Identifier: MPL-2.0

//! What to do with a file, as the bytes after it choose. All zeros is plain, cheap playback.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::codecs::audio::dpcm::DeltaTable;
use retromedia_core::media::{NameSources, Options};
use retromedia_core::time::Time;
use retromedia_core::tracker::{AmigaModel, Interpolation, Mixing};
use tempfile::NamedTempFile;

pub const CHOICES: usize = 16;

pub struct Plan {
    pub options: Options,
    pub is_pushed: bool,
    pub leaves_coded: bool,
    pub goes_backwards: bool,
    /// Readers that take files without a signature get this one too.
    pub tries_fallbacks: bool,
    pub revisited: u8,
    start: u8,
    stop: u8,
    _files: [Option<NamedTempFile>; 2],
}

fn pick<T: Copy>(choice: u8, values: &[T]) -> T {
    values[usize::from(choice) % values.len()]
}

/// What follows `mark` in a file that begins with `signature`, on disk, where readers take it from.
fn appended(file: &[u8], signature: &[u8], mark: &[u8]) -> Option<NamedTempFile> {
    let start = file.starts_with(signature).then(|| memchr::memmem::find(file, mark))??;
    let mut copy = NamedTempFile::new().unwrap();
    copy.write_all(&file[start..]).unwrap();
    Some(copy)
}

/// A folder with the file that the seeds' CUE sheets name.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/neighbours");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("a.bin"), [7; 8 * 2352]).unwrap();
    folder
});

impl Plan {
    pub fn new(file: &[u8], choices: [u8; CHOICES]) -> Self {
        let [switches, start, stop, revisited, repeats, entry, table, sample_rate, note, held, subsong, mixing @ ..] =
            choices;
        let [rate, float, interpolation, separation, model] = mixing;
        let switch = |bit: u8| switches >> bit & 1 != 0;
        let (map, list) = (appended(file, b"SCHl", b"PFDx"), appended(file, b"", b"LIST.TXT\r\n"));
        let locations = list.iter().map(|list| list.path().into()).collect();
        let is_sheet = file.starts_with(b"FILE") || file.starts_with(b"REM");
        let options = Options {
            path: is_sheet.then(|| FOLDER.join("game.cue")),
            repeats: pick(repeats, &[Some(0), Some(0), Some(0), Some(2), Some(i32::MAX as u64), None]),
            entry: (entry >= 128).then(|| pick(entry, &["1", "2", "0", "intro.vqa", "film-1", "fr"]).into()),
            names: Arc::new(NameSources { locations, ..NameSources::default() }),
            map_location: map.as_ref().map(|map| map.path().into()),
            delta_table: pick(table, &[None, Some(DeltaTable::Old), Some(DeltaTable::New)]),
            sample_rate: pick(sample_rate, &[None, None, Some(1), Some(384_000)]),
            note: note.checked_sub(128),
            note_length: pick(held, &[Time::period(10, 1), Time::ZERO, Time::SECOND]),
            subsong: pick(subsong, &[0, 0, 0, 1, 2, u32::MAX]),
            inputs: Arc::default(),
            font: Default::default(),
            device: None,
            lists_leftovers: subsong % 2 == 1,
            lists_members: false,
            mixing: Mixing {
                spec: AudioSpec { rate: pick(rate, &[4000, 4001, 8000]), channels: 2, float: float % 2 == 1 },
                interpolation: pick(interpolation, &[Interpolation::Linear, Interpolation::None, Interpolation::Sinc]),
                stereo_separation: pick(separation, &[50, 0, 100]),
                amiga_model: pick(model, &[AmigaModel::None, AmigaModel::A500, AmigaModel::A1200]),
            },
        };
        Self {
            options,
            is_pushed: switch(0),
            leaves_coded: switch(1) && switch(2),
            goes_backwards: switch(5) && switch(6),
            tries_fallbacks: switch(3) && switch(4),
            revisited,
            start,
            stop,
            _files: [map, list],
        }
    }

    /// A start and a stop, up to just past the end. Within a minute, since sound that
    /// depends on all before it must be decoded to get there.
    pub fn seek_within(&self, duration: Option<Time>) -> (Time, Option<Time>) {
        let reach = duration.unwrap_or(Time::MAX).min(Time::SECOND * 60).nanos();
        let time = |step: u8| Time::from_timestamp(reach / 250 * u64::from(step));
        (time(self.start), (self.stop > self.start).then(|| time(self.stop)))
    }
}
