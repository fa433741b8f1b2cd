// SPDX-License-Identifier: MPL-2.0

//! Every parser and the player: opens, plays and seeks, and checks that a seek back gives the same again.

#![no_main]

mod plan;

use std::sync::Arc;

use gstretromedia::formats::READERS;
use gstretromedia::media::{Claim, Format, Property};
use gstretromedia::playback::{Backwards, Content, Item, Player};
use gstretromedia::source::push::{End, PushInput};
use gstretromedia::source::{Cancellable, Source};
use gstretromedia::time::Time;
use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target, fuzzer_mutate};

use crate::plan::{CHOICES, Plan};

const LARGEST_CONVERTED: usize = 1 << 16;

/// Blocks of sound and pictures, with the times at which they start.
#[derive(Default)]
struct Output {
    sound: Vec<(Time, Vec<i16>)>,
    pictures: Vec<(Time, Vec<u8>)>,
}

fn play(player: &mut Player, items: usize) -> Output {
    let mut output = Output::default();
    for _ in 0..items {
        match (player.next_item(), player.picture()) {
            (Ok(None) | Err(_), _) => break,
            (Ok(Some(Item::Sound(block))), _) => {
                if let Content::Samples(samples) = block.content {
                    output.sound.push((block.start, samples));
                }
            }
            (Ok(Some(Item::Picture(span))), Some(picture))
                if picture.width() * picture.height() <= LARGEST_CONVERTED =>
            {
                output.pictures.push((span.start, picture.to_bytes()));
            }
            _ => {}
        }
    }
    output
}

/// Seeks to one of the `earlier` pieces. It must come again, though it may be cut elsewhere.
fn revisit<T: PartialEq>(
    player: &mut Player,
    earlier: &[(Time, Vec<T>)],
    choice: u8,
    stream: fn(Output) -> Vec<(Time, Vec<T>)>,
) {
    let Some((start, expected)) = earlier.get(usize::from(choice) % earlier.len().max(1)) else { return };
    player.seek(*start, None);
    if let Some((time, found)) = stream(play(player, 2)).first() {
        assert_eq!(time.nanos(), start.nanos(), "a seek landed elsewhere");
        assert!(found.iter().zip(expected).all(|(found, expected)| found == expected), "a seek changed the output");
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
            revisit(player, &earlier.sound, plan.revisited, |output| output.sound);
            revisit(player, &earlier.pictures, plan.revisited, |output| output.pictures);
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
