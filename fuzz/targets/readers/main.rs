// SPDX-License-Identifier: MPL-2.0

//! Every parser and the player: opens, plays and seeks, and checks that a seek back gives the same again.

#![no_main]

mod plan;

use std::sync::Arc;

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target, fuzzer_mutate};
use retromedia_core::formats::READERS;
use retromedia_core::media::{Claim, Format, Property, VideoFormat};
use retromedia_core::playback::{Backwards, Block, Content, Item, Player, Stream};
use retromedia_core::source::push::{End, PushInput};
use retromedia_core::source::{Cancellable, Source};
use retromedia_core::time::Time;

use crate::plan::{CHOICES, Plan};

const LARGEST_CONVERTED: usize = 1 << 16;

/// What a seek is for can come after any amount of the other stream, as in a video with a picture a minute.
const MOST_ITEMS_BEFORE: usize = 300;

/// A block of sound, a picture or a coded frame.
struct Piece {
    stream: Stream,
    start: Time,
    bytes: Vec<u8>,
}

/// `None` for what is not compared: gaps, packets, huge pictures, and frames that only lead up to a seek's target.
fn piece(item: Item, player: &Player) -> Option<Piece> {
    let (stream, start) = (item.stream(), item.span().start);
    let bytes = match (item, player.picture()) {
        // After a seek a song has its position, but other samples.
        (Item::Sound(Block { chapter, .. }), _) if player.chapters()[chapter].sound.is_song() => Vec::new(),
        (Item::Sound(Block { content: Content::Samples(samples), .. }), _) => {
            samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
        }
        (Item::Picture(_), Some(picture)) if picture.width() * picture.height() <= LARGEST_CONVERTED => {
            picture.to_bytes()
        }
        // Damaged MPEG pictures can claim any place in time.
        (Item::Coded(frame), _) if !frame.is_lead_in && player.contents().video?.format != VideoFormat::Mpeg2 => {
            frame.bytes.into()
        }
        _ => return None,
    };
    Some(Piece { stream, start, bytes })
}

fn play(player: &mut Player, items: usize) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for _ in 0..items {
        let Ok(Some(item)) = player.next_item() else { break };
        pieces.extend(piece(item, player));
    }
    pieces
}

/// Seeks to a piece that has come before. It must come again, though it may be cut elsewhere.
fn revisit(player: &mut Player, expected: &Piece) {
    player.seek(expected.start, None);
    for _ in 0..MOST_ITEMS_BEFORE {
        let item = player.next_item().expect("a seek failed").expect("a seek yielded nothing");
        if item.stream() != expected.stream {
            continue;
        }
        assert!(!matches!(item, Item::Gap(..)), "a seek yielded only a gap");
        if let Some(found) = piece(item, player) {
            assert_eq!(found.start.nanos(), expected.start.nanos(), "a seek landed elsewhere");
            let is_same = found.bytes.iter().zip(&expected.bytes).all(|(found, expected)| found == expected);
            assert!(is_same, "a seek changed the output");
            return;
        }
    }
}

fn source(file: &[u8], is_pushed: bool) -> Source {
    if !is_pushed {
        return Source::from_bytes(file.to_vec());
    }
    let input = PushInput::new(None, Cancellable::default());
    input.write(file).unwrap();
    input.end(End::Eos);
    Source::new(Arc::new(input), Cancellable::default())
}

fn exercise(player: &mut Player, source: &Source, plan: &Plan) {
    for chapter in player.contents().chapters.iter() {
        drop(chapter.title());
    }
    if player.check_playable().is_err() {
        return;
    }
    if plan.leaves_coded {
        player.leave_coded();
    }
    let opening = play(player, 8);
    let (start, stop) = plan.seek_within(player.duration());
    player.seek(start, stop);
    let later = play(player, 3);
    if !source.is_streaming() {
        // Back, and then forward by way of the checkpoints.
        for earlier in [opening, later] {
            for stream in [Stream::Audio, Stream::Video] {
                let pieces: Vec<_> = earlier.iter().filter(|piece| piece.stream == stream).collect();
                if !pieces.is_empty() {
                    revisit(player, pieces[usize::from(plan.revisited) % pieces.len()]);
                }
            }
        }
        if let Some(stop) = stop
            && plan.goes_backwards
        {
            let mut backwards = Backwards::new(start..stop);
            for _ in 0..8 {
                let Ok(Some(_)) = backwards.next_item(player) else { break };
            }
        }
    }
}

fuzz_target!(|data: &[u8]| -> Corpus {
    let Some((file, choices)) = data.split_last_chunk() else { return Corpus::Reject };
    let (plan, whole) = (Plan::new(file, *choices), source(file, false));
    for reader in READERS {
        let is_claimed = Format::identify(reader.formats.iter().copied(), &whole, Claim::Possible).unwrap().is_some();
        if !(is_claimed || (reader.fallback.is_some() && plan.tries_fallbacks)) {
            continue;
        }
        let source = source(file, plan.is_pushed);
        let Ok(mut player) = Player::open(reader, &source, &plan.options) else { continue };
        exercise(&mut player, &source, &plan);
        // Notes that ring for minutes would breed, and take half of the run's time.
        let is_note = plan.options.note.is_some() && reader.properties.contains(&Property::Note);
        if is_note && player.chapters().iter().any(|chapter| chapter.end() > Some(Time::SECOND * 20)) {
            return Corpus::Reject;
        }
    }
    Corpus::Keep
});

// Left to itself, the fuzzer would seldom hit the few bytes of the plan.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let [often, place, value, _] = seed.to_le_bytes();
    match data[..size].last_chunk_mut::<CHOICES>() {
        Some(choices) if often % 8 == 0 => {
            choices[usize::from(place) % CHOICES] = value;
            size
        }
        _ => fuzzer_mutate(data, size, max_size),
    }
});
