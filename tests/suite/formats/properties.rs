// SPDX-License-Identifier: MPL-2.0

//! Seeded properties over all formats, below GStreamer so that many cases are quick.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use bytes::Bytes;
use once_cell::sync::Lazy;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::error::{Error, Result};
use retromedia_core::formats::detect::files::{self, Kind};
use retromedia_core::formats::{READERS, WRITERS};
use retromedia_core::media::{FileWriter, Options};
use retromedia_core::playback::{Content, Item, Player};
use retromedia_core::source::push::{End, PushInput};
use retromedia_core::source::{Cancellable, Input, Source};
use retromedia_core::time::Time;
use retromedia_fixtures::{Case, seeds, signal};

use crate::support::{CASES, Saved, file};

/// The cases, and the fuzzer's further seeds: coded videos, and the formats that need a neighbour, inside archives.
static FILES: Lazy<Vec<Case>> = Lazy::new(|| {
    let further = seeds::further().into_iter().map(|(name, bytes)| recognised(&name, bytes));
    let plays = |case: &Case| {
        open(case, &Source::from_bytes(case.bytes.clone())).is_some_and(|player| player.check_playable().is_ok())
    };
    CASES.iter().cloned().chain(further.filter(plays)).collect()
});

fn recognised(name: &str, bytes: Vec<u8>) -> Case {
    match files::classify(&Source::from_bytes(bytes.clone()), name, &Default::default()).unwrap() {
        Kind::Ours(reader) | Kind::Unknown(reader) => file(name, reader.element, bytes),
        Kind::Foreign(format) => panic!("{name} is {format}"),
    }
}

/// Each sample and each picture, with the time at which it ends.
#[derive(Default, PartialEq)]
struct Decoded {
    samples: Vec<(Time, i16)>,
    pictures: Vec<(Time, Vec<u8>)>,
}

impl Decoded {
    /// Whether this is all of `whole` from the frames that contain `start`.
    fn is_tail_of(&self, whole: &Self, start: Time) -> bool {
        self.samples.iter().eq(whole.samples.iter().filter(|(end, _)| *end > start))
            && self.pictures.iter().eq(whole.pictures.iter().filter(|(end, _)| *end > start))
    }
}

/// Fails the read that finds the countdown at zero, as the flush of a seek does.
struct Interrupting {
    bytes: Bytes,
    countdown: Arc<AtomicI64>,
}

impl Input for Interrupting {
    fn fetch(&self, offset: u64, need: usize, want: usize) -> Result<Bytes> {
        match self.countdown.fetch_sub(1, Ordering::Relaxed) {
            0 => Err(Error::Interrupted),
            _ => self.bytes.fetch(offset, need, want),
        }
    }

    fn size(&self) -> Option<u64> {
        self.bytes.size()
    }
}

fn time_in(player: &Player, index: Index) -> Time {
    Time::from_timestamp(index.index(player.duration().unwrap().nanos() as usize) as u64)
}

fn open(case: &Case, source: &Source) -> Option<Player> {
    Player::open(READERS.iter().find(|reader| reader.element == case.element).unwrap(), source, &Options::default())
        .ok()
}

/// Up to the end, an error, or a bound that no case reaches undamaged.
fn drain(player: &mut Player) -> Decoded {
    let mut decoded = Decoded::default();
    while let (true, Ok(Some(item))) =
        (decoded.samples.len() < 1 << 20 && decoded.pictures.len() < 200, player.next_item())
    {
        match item {
            Item::Sound(block) => {
                let Content::Samples(samples) = &block.content else { unreachable!() };
                let period = block.spec.period();
                let end = |index: usize| block.start + period * (index / block.spec.channels() + 1) as u64;
                // After a seek a song has only its times in common with straight play.
                let is_exact = !player.chapters()[block.chapter].sound.is_song();
                let timed = |(index, &sample)| (end(index), if is_exact { sample } else { 0 });
                decoded.samples.extend(samples.iter().enumerate().map(timed));
            }
            Item::Picture(span) => {
                let mut pixels = player.picture().unwrap().to_bytes();
                pixels.truncate(1 << 18);
                decoded.pictures.push((span.end, pixels));
            }
            // What leads up to the target of a seek is only for the decoder.
            Item::Coded(frame) if frame.is_lead_in => {}
            Item::Coded(frame) => decoded.pictures.push((frame.span.end, frame.bytes.into())),
            Item::Gap(..) => {}
        }
    }
    decoded
}

fn decode(case: &Case, bytes: &[u8]) -> Decoded {
    open(case, &Source::from_bytes(bytes.to_vec())).as_mut().map(drain).unwrap_or_default()
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1995), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_split_into_buffers_gives_the_same_output(case: Index, sizes in prop::collection::vec(1..3000_usize, 1..9)) {
        let (case, input) = (case.get(&FILES), Arc::new(PushInput::new(None, Cancellable::default())));
        let streamed = std::thread::scope(|scope| {
            scope.spawn(|| {
                let (mut rest, mut sizes) = (&case.bytes[..], sizes.iter().cycle());
                while let Some(piece) = rest.split_off(..rest.len().min(*sizes.next().unwrap())).filter(|piece| !piece.is_empty()) {
                    let _ = input.write(piece);
                }
                input.end(End::Eos);
            });
            let decoded = open(case, &Source::new(input.clone(), Cancellable::default())).as_mut().map(drain);
            input.stop_reading();
            decoded
        });
        prop_assert!(streamed == Some(decode(case, &case.bytes)), "{}", case.name);
    }

    #[test]
    fn any_seeks_equal_a_straight_decode(case: Index, targets: [Index; 3]) {
        let case = case.get(&FILES);
        let (whole, mut player) = (decode(case, &case.bytes), open(case, &Source::from_bytes(case.bytes.clone())).unwrap());
        for target in targets {
            let target = time_in(&player, target);
            player.seek(target, None);
            prop_assert!(drain(&mut player).is_tail_of(&whole, target), "{}", case.name);
        }
    }

    #[test]
    fn a_seek_that_interrupts_any_read_equals_a_straight_decode(case: Index, targets: [Index; 2], read in 0..40_i64) {
        let (case, countdown) = (case.get(&FILES), Arc::new(AtomicI64::new(-1)));
        // Derived, since a cache would hide most of the reads.
        let input = Interrupting { bytes: case.bytes.clone().into(), countdown: countdown.clone() };
        let mut player = open(case, &Source::from_bytes(Bytes::new()).derive(input)).unwrap();
        let [first, second] = targets.map(|target| time_in(&player, target));
        countdown.store(read, Ordering::Relaxed);
        player.seek(first, None);
        drain(&mut player);
        countdown.store(-1, Ordering::Relaxed);
        player.seek(second, None);
        prop_assert!(drain(&mut player).is_tail_of(&decode(case, &case.bytes), second), "{}", case.name);
    }

    #[test]
    fn any_truncation_gives_a_prefix_or_an_error(case: Index, length: Index) {
        let case = case.get(&CASES);
        let length = length.index(case.bytes.len());
        // A module fills in silence, a stereo WSS is told by its size, and a SOL table by the first bytes.
        // A video's languages are all cut at once.
        prop_assume!(case.element != "moddec" && !matches!(&case.name[..], "pcm.wss" | "short.wss" | "languages.mad" | "car.abk") && (case.element != "soldemux" || length > 200));
        let (whole, part) = (decode(case, &case.bytes), decode(case, &case.bytes[..length]));
        // Real ACM files end inside their last block, so its missing bits are zeros.
        prop_assume!(!matches!(&case.name[..], "speech.acm" | "master.dat") || length + 200 < case.bytes.len());
        // Only the second frame's sound gives an HNM4 its frame rate.
        prop_assume!(case.element != "hnmdemux" || part.pictures.len() != 1);
        prop_assert!(whole.samples.starts_with(&part.samples) && whole.pictures.starts_with(&part.pictures), "{} cut to {length}", case.name);
    }

    #[test]
    fn any_corruption_keeps_time_running_forward(case: Index, changes: [(Index, u8); 3], reach in prop::sample::select(&[32, 256, usize::MAX][..])) {
        let case = case.get(&FILES);
        let mut bytes = case.bytes.clone();
        for (place, value) in changes.iter() { bytes[place.index(reach.min(case.bytes.len()))] = *value; }
        let decoded = decode(case, &bytes);
        // MPEG-2 pictures come in stored order.
        let pictures_are_in_order = case.name.ends_with(".mpc") || decoded.pictures.is_sorted_by_key(|(end, _)| *end);
        prop_assert!(decoded.samples.is_sorted_by_key(|(end, _)| *end) && pictures_are_in_order, "{}", case.name);
    }

    #[test]
    fn any_corruption_of_a_cue_sheet_keeps_time_running_forward(changes: [(Index, u8); 2]) {
        let mut sheet = b"FILE a.bin BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 00 00:00:02\nINDEX 01 00:00:03\n".to_vec();
        for (place, value) in changes { *place.get_mut(&mut sheet) = b"0123456789: \n\"A\xFF"[usize::from(value) % 16]; }
        let saved = Saved::new(&file("a.bin", "", signal::noise(5 * 2352, 1)));
        let options = Options { path: Some(saved.put_beside("a.cue", &sheet)), ..Options::default() };
        let reader = READERS.iter().find(|reader| reader.element == "gamearchivedemux").unwrap();
        if let Ok(mut player) = Player::open(reader, &Source::from_bytes(sheet), &options) {
            prop_assert!(drain(&mut player).samples.is_sorted_by_key(|(end, _)| *end));
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1995), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_encoding_is_read_back_however_its_input_is_split(
        writer: Index, codec: Index, channels in 1..=2_usize, frames in 100..4000_usize, piece in 1..3000_usize, seed: u64,
    ) {
        let (writer, samples) = (writer.get(WRITERS), signal::music(frames, channels, seed));
        let (name, coding) = codec.get(writer.codecs);
        let encode = |piece| {
            let mut file = FileWriter::new(writer, AudioSpec::new(22050, channels as u32, 0).unwrap(), Some(coding.clone()));
            let mut body: Vec<_> = samples.chunks(piece).flat_map(|piece| file.write(piece.iter().copied()).unwrap()).collect();
            body.extend(file.finish().unwrap());
            [file.header(), body].concat()
        };
        let bytes = encode(piece);
        prop_assert!(bytes == encode(samples.len()), "{} {name}", writer.extension);

        let decoded = decode(&recognised(&format!("a.{}", writer.extension), bytes.clone()), &bytes).samples;
        // Nibbles come in pairs.
        prop_assert!((samples.len()..=samples.len() + channels).contains(&decoded.len()), "{} {name}", writer.extension);
        let power = |values: &mut dyn Iterator<Item = f64>| values.map(|value| value * value).sum::<f64>();
        let noise = power(&mut decoded.iter().zip(&samples).map(|((_, got), &sample)| f64::from(*got) - f64::from(sample)));
        prop_assert!(noise < power(&mut samples.iter().map(|&sample| sample.into())) / 10.0, "{} {name}", writer.extension);
    }
}
