// SPDX-License-Identifier: MPL-2.0

//! A game's patches, which say what its programs mean: patch 1 for the MT-32, and patch 4 for General MIDI.

use crate::fields::Fields;
use crate::media::text;
use crate::midi::Device;
use crate::midi::instruments::{Instrument, MT32_PROGRAMS, Map};

/// For the game's own timbres, by the first word that the name contains. `^` asks for its start.
/// Most of those that match none are doors, wind and the like, and stay silent.
#[rustfmt::skip]
const PROGRAMS_BY_WORD: &[(&str, u8)] = &[
    ("piano", 0), ("pno", 0), ("chicago", 1), ("harpsi", 6), ("glock", 9), ("bell", 14), ("organ", 19), ("reed", 20),
    ("harmonica", 22), ("dirtgtr", 30), ("gtr", 27), ("guitar", 27), ("bassoon", 70), ("pizz", 45), ("slap", 36),
    ("synbass", 38), ("bass", 33), ("harp", 46), ("timp", 47), ("strsect", 48), ("string", 48), ("orch", 48),
    ("choir", 52), ("choral", 52), ("tpt", 56), ("trump", 56), ("trmp", 56), ("t-bone", 57), ("tromb", 57),
    ("tuba", 58), ("englhorn", 69), ("horn", 60), ("brs", 61), ("brass", 61), ("mtrak", 62), ("sax", 65),
    ("oboe", 68), ("clarinet", 71), ("piccolo", 72), ("flute", 73), ("recorder", 74), ("ppg", 75), ("shaku", 77),
    ("squrwave", 80), ("square", 80), ("pulse", 80), ("gamesnd", 80), ("calliope", 82), ("fantas", 88), ("pad", 89),
    ("filter", 95), ("soundtr", 97), ("banjo", 105), ("koto", 107), ("bagpipe", 109), ("steeldr", 114),
    ("taiko", 116), ("conga", 117), ("^tom", 117), ("snare", 118), ("cym", 119), ("ocean", 122), ("beach", 122),
    ("bird", 123), ("phone", 124), ("clap", 126), ("gun", 127), ("rifle", 127), ("explode", 127),
];
#[rustfmt::skip]
const DRUMS_BY_WORD: &[(&str, u8)] = &[
    ("rim", 37), ("taiko", 35), ("acou bd", 35), ("acou sd", 38), ("snare", 38), ("clap", 39), ("^tom", 48),
    ("cym", 49), ("conga", 64), ("cabasa", 69), ("claves", 75), ("triangle", 81),
];
/// For the MT-32's drum timbres, from 64 on.
const DRUM_KEYS: [u8; 30] = [
    35, 38, 50, 47, 41, 40, 42, 46, 49, 51, 37, 39, 56, 62, 63, 64, 65, 66, 60, 61, 67, 68, 54, 75, 70, 72, 71, 69, 73,
    44,
];
const SYNTH_DRUM: u8 = 118;

pub struct Patches {
    for_mt32: Map,
    for_general_midi: Map,
    /// Patch 4 made the latter, which then serves the tracks of both devices.
    has_general_midi_patch: bool,
}

impl Patches {
    /// Either is empty if the game has none.
    pub fn new(first: &[u8], fourth: &[u8]) -> Self {
        let has_general_midi_patch = is_for_general_midi(fourth);
        Self {
            for_mt32: if is_for_general_midi(first) { Map::of(Device::Mt32) } else { mt32_map(first) },
            for_general_midi: if has_general_midi_patch {
                general_midi_map(fourth)
            } else {
                Map::of(Device::GeneralMidi)
            },
            has_general_midi_patch,
        }
    }

    pub fn map_for(&self, device: Device) -> &Map {
        if self.has_general_midi_patch || device == Device::GeneralMidi {
            &self.for_general_midi
        } else {
            &self.for_mt32
        }
    }
}

fn is_for_general_midi(patch: &[u8]) -> bool {
    patch.len() == 1155 + usize::from(Fields::little(patch).skip(1153).u16())
}

fn general_midi_map(patch: &[u8]) -> Map {
    let unless_silent = |value: u8| (value < 128).then_some(value);
    let mut map = Map::of(Device::GeneralMidi);
    for (stored, instrument) in map.instruments.iter_mut().enumerate() {
        let table = usize::from(patch[513 + stored] & 3);
        *instrument = Instrument {
            key_shift: patch[128 + stored].cast_signed(),
            volume_offset: patch[256 + stored].cast_signed(),
            velocities: Some(Fields::little(patch).skip(641 + 128 * table).array()),
            ..Instrument::plain(unless_silent(patch[stored]))
        };
    }
    map.drums = std::array::from_fn(|key| unless_silent(patch[384 + key]));
    map.drum_volume_offset = patch[512].cast_signed();
    map
}

fn mt32_map(patch: &[u8]) -> Map {
    const PROGRAMS: usize = 48;
    const FIRST_DRUM: usize = 24;
    let mut map = Map::of(Device::Mt32);
    if patch.len() < 492 {
        return map;
    }
    let mut fields = Fields::little(patch);
    let mut programs = fields.skip(107).take(8 * PROGRAMS).to_vec();
    let name = |timbre: &[u8]| text::dos(&timbre[..timbre.len().min(10)]).to_lowercase();
    let names: Vec<_> = (0..fields.u8()).map(|_| name(fields.take(246))).collect();
    let mut section =
        |mark: &[u8], length| if fields.rest().starts_with(mark) { fields.skip(2).take(length) } else { &[] };
    programs.extend(section(&[0xAB, 0xCD], 8 * PROGRAMS));
    let drums = section(&[0xDC, 0xBA], 4 * 64);

    let by_name = |timbre: u8, words| by_word(names.get(usize::from(timbre))?, words);
    for (instrument, &[group, timbre, shift, _, range, ..]) in
        map.instruments.iter_mut().zip(programs.as_chunks::<8>().0)
    {
        let program = match group {
            0 | 1 => Some(MT32_PROGRAMS[usize::from(64 * group + timbre % 64)]),
            2 => by_name(timbre, PROGRAMS_BY_WORD),
            _ => Some(SYNTH_DRUM),
        };
        *instrument =
            Instrument { key_shift: shift.min(48) as i8 - 24, bend_range: range.min(24), ..Instrument::plain(program) };
    }
    for (key, &[timbre, ..]) in map.drums[FIRST_DRUM..].iter_mut().zip(drums.as_chunks::<4>().0) {
        *key = match timbre {
            ..64 => by_name(timbre, DRUMS_BY_WORD),
            _ => DRUM_KEYS.get(usize::from(timbre - 64)).copied(),
        };
    }
    map
}

fn by_word(name: &str, words: &[(&str, u8)]) -> Option<u8> {
    let fits = |word: &str| word.strip_prefix('^').map_or_else(|| name.contains(word), |start| name.starts_with(start));
    words.iter().find(|(word, _)| fits(word)).map(|&(_, value)| value)
}
