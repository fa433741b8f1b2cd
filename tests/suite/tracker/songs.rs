// SPDX-License-Identifier: MPL-2.0

//! A song's flow, by how long it plays.

use retromedia_fixtures::protracker::module::{C2, Module};

use crate::support::signal::assert_near;
use crate::support::{PULL, Run, assert_same, case, song};

fn milliseconds(module: &Module, properties: &str) -> f64 {
    Run::new(&song(module), PULL, properties).preroll().duration().seconds_f64() * 1000.0
}

/// Effects as (row, channel, effect), in patterns played in `orders`.
fn with_effects(module: Module, orders: &[u8], effects: &[(usize, usize, u16)]) -> Module {
    effects.iter().fold(module.with(0, 3, C2, 1, 0).ordered(orders), |module, &(row, channel, effect)| {
        module.with(row, channel, 0, 0, effect)
    })
}

#[test]
fn flow_effects() {
    const ROW: f64 = 120.0;
    let check = |orders: &[u8], effects: &[(usize, usize, u16)], expected: f64| {
        println!("{effects:03X?}");
        assert_near(milliseconds(&with_effects(Module::protracker(), orders, effects), ""), expected, 0.03);
    };
    check(&[0], &[], 64.0 * ROW);
    check(&[0], &[(0, 0, 0xF03)], 32.0 * ROW);
    // The first tick still has the old tempo.
    check(&[0], &[(0, 0, 0xFFA)], 20.0 + 383.0 * 10.0);
    check(&[0], &[(2, 0, 0xF00)], 2.0 * ROW + 20.0);
    check(&[0, 1], &[(3, 0, 0xD32)], (4.0 + 32.0) * ROW);
    check(&[0, 1], &[(3, 0, 0xD64)], (4.0 + 64.0) * ROW);
    check(&[0, 1, 1], &[(0, 0, 0xB02), (0, 1, 0xD60)], 5.0 * ROW);
    check(&[0, 1, 1], &[(0, 0, 0xD60), (0, 1, 0xB02)], 65.0 * ROW);
    check(&[0, 1], &[(64 + 9, 0, 0xB01)], 74.0 * ROW);
    check(&[0], &[(2, 0, 0xE60), (4, 0, 0xE63)], 73.0 * ROW);
    check(&[0], &[(1, 0, 0xEE5), (1, 1, 0xEE2)], 66.0 * ROW);
    // A delay beside a break skips the target row.
    check(&[0, 1], &[(0, 0, 0xEE1), (0, 1, 0xD00)], 65.0 * ROW);
}

#[test]
fn each_tracker_has_its_own_timing() {
    let length =
        |tag, channels, effect| milliseconds(&with_effects(Module::new(tag, channels), &[0], &[(0, 0, effect)]), "");
    assert_near(length(Some(b"6CHN"), 6, 0xFFA), 3840.0, 0.03);
    assert_near(length(Some(b"N.T."), 4, 0xF20), 64.0 * 32.0 * 20.0, 0.03);
    assert_near(length(Some(b"FLT4"), 4, 0xF7D), 64.0 * 31.0 * 20.0, 0.03);
    assert_near(length(Some(b"FLT4"), 4, 0xF00), 7680.0, 0.03);

    let mut soundtracker = with_effects(Module::new(None, 4), &[0], &[]);
    soundtracker.restart = 184;
    assert_near(milliseconds(&soundtracker, ""), 384.0 * 56.0 * 122.0 / 709.379, 0.03);
}

#[test]
fn a_song_that_seems_very_long_is_timed_by_the_vertical_blank() {
    let pausing =
        |orders: usize| with_effects(Module::protracker(), &vec![0; orders], &[(0, 0, 0xF06), (63, 0, 0xF20)]);
    assert_near(milliseconds(&pausing(20), ""), 20.0 * (63.0 * 6.0 + 32.0) * 20.0, 0.03);
    assert!(milliseconds(&pausing(10), "") > 270_000.0);
}

#[test]
fn f00_stops_a_song_only_in_its_last_two_orders() {
    let length = |orders: &[u8]| milliseconds(&with_effects(Module::protracker(), orders, &[(64, 0, 0xF00)]), "");
    assert_eq!(length(&[0, 1, 0, 0]), 4.0 * 7680.0);
    assert_eq!(length(&[0, 0, 1, 0]), 2.0 * 7680.0 + 20.0);
}

#[test]
fn a_high_speed_only_at_a_songs_end_is_a_pause() {
    let is_pause = |tag, orders: &[u8], effects: &[(usize, usize, u16)]| {
        let module = with_effects(Module::new(Some(tag), 4), orders, &[&[(127, 0, 0xF40)], effects].concat());
        milliseconds(&module, "") == orders.len() as f64 * 7680.0 + 58.0 * 20.0
    };
    let orders = [0, 0, 0, 0, 0, 0, 0, 1];
    assert!(is_pause(b"M.K.", &orders, &[]));
    assert!(!is_pause(b"M!K!", &orders, &[]));
    assert!(!is_pause(b"M.K.", &orders[1..], &[]));
    assert!(!is_pause(b"M.K.", &orders, &[(127, 1, 0xF06), (127, 2, 0xF40)]));

    let length = |effects| milliseconds(&with_effects(Module::protracker(), &orders, effects), "");
    assert_eq!(length(&[(127, 0, 0xF7D)]), 8.0 * 7680.0);
    assert!(length(&[(0, 0, 0xFFA), (127, 0, 0xFFA)]) < 8.0 * 7680.0);
}

#[test]
fn subsong_reaches_tunes_that_the_first_never_visits() {
    let module = with_effects(Module::protracker(), &[0, 1, 2], &[(9, 0, 0xB00), (64 + 4, 0, 0xB01)]);
    assert_eq!(
        ["subsong=0", "subsong=1", "subsong=2"].map(|subsong| milliseconds(&module, subsong)),
        [1200.0, 600.0, 7680.0]
    );
    Run::new(&song(&module), PULL, "subsong=3").assert_refused("subsongs 0 to 2");
}

#[test]
fn a_repeat_starts_where_the_song_leads() {
    let jumping = with_effects(Module::protracker(), &[0, 1], &[(1, 0, 0xD00), (64 + 2, 0, 0xB01)]);
    let once = Run::play(&song(&jumping), "").samples();
    assert_same(&Run::play(&song(&jumping), "num-loops=1").samples(), &[&once, &once[2 * 2 * 5760..]].concat());

    let mut restarting = with_effects(Module::protracker(), &[0, 0, 0], &[]);
    restarting.restart = 2;
    assert_eq!(milliseconds(&restarting, "num-loops=2"), 5.0 * 7680.0);
}

#[test]
fn tags_have_the_title_the_tracker_and_the_sample_names() {
    let output = Run::play(case("protracker.mod"), "");
    assert_eq!(
        [output.tag("title"), output.tag("application-name"), output.tag("comment")],
        [["Café song"], ["ProTracker"], ["sample 1\nsample 2\nsample 3"]]
    );
}
