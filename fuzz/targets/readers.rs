// SPDX-License-Identifier: MPL-2.0

//! Every parser and the player: opens, plays, seeks. The last three bytes choose the options.

#![no_main]

use std::sync::Arc;

use gstretromedia::formats::{Claim, Format, Options, READERS};
use gstretromedia::playback::{Item, Player};
use gstretromedia::source::{Source, Spool};
use gstretromedia::time::Time;
use gstretromedia::tracker::{AmigaModel, Interpolation};

const LARGEST_CONVERTED: usize = 1 << 16;

fn play(player: &mut Player, items: usize) {
    for _ in 0..items {
        match (player.next_item(), player.picture()) {
            (Ok(None) | Err(_), _) => return,
            (Ok(Some(Item::Picture(_))), Some(picture)) if picture.width() * picture.height() <= LARGEST_CONVERTED => {
                picture.write_bgrx(&mut vec![0; 4 * picture.width() * picture.height()], 4 * picture.width());
            }
            _ => {}
        }
    }
}

fn source(data: &[u8], is_streamed: bool) -> Source {
    if !is_streamed {
        return Source::from_bytes(data.to_vec());
    }
    let spool = Spool::new(None);
    spool.write(data).unwrap();
    spool.end();
    Source::new(Arc::new(spool))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(&[switches, note, target]) = data.last_chunk() else { return };
    let switch = |bit: u8| switches >> bit & 1 != 0;
    let mut options = Options {
        repeats: [Some(0), Some(0), Some(2), None][usize::from(switches & 3)],
        entry: (switch(2) && switch(3)).then(|| ["1", "2", "intro.vqa", "film-1"][usize::from(note & 3)].into()),
        note: switch(4).then_some(note & 127),
        note_length: Time::period(10, 1),
        subsong: u32::from(note == 1),
        ..Options::default()
    };
    options.mixing.shape.rate = 4000;
    options.mixing.interpolation = if switch(4) { Interpolation::Sinc } else { Interpolation::Linear };
    options.mixing.amiga_model = if note == 2 { AmigaModel::A500 } else { AmigaModel::None };

    let whole = source(data, false);
    for reader in READERS {
        let is_claimed = Format::identify(reader.formats.iter().copied(), &whole, Claim::Possible).unwrap().is_some();
        if !(is_claimed || (reader.fallback.is_some() && switch(5) && switch(6))) {
            continue;
        }
        let Ok(mut player) = Player::open(reader, &source(data, switch(7)), &options) else { continue };
        if switch(3) && !switch(2) {
            player.leave_coded();
        }
        play(&mut player, 8);
        // Within a minute, since sound that depends on all before it must be decoded to get there.
        let reach = player.duration().unwrap_or(Time::MAX).min(Time::SECOND * 60).nanos();
        player.seek(Time::from_timestamp(reach / 250 * u64::from(target)), None);
        play(&mut player, 3);
    }
});
