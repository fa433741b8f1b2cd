// SPDX-License-Identifier: MPL-2.0

//! Sierra.

use retromedia_fixtures::signal::{eight_bit, music};
use retromedia_fixtures::{Case, bytes, sierra};

use crate::support::{PULL, PUSH, Run, assert_same, case, file};

#[test]
fn the_table_property_overrides_the_guess() {
    let (old, new) = (case("old.sol"), case("new.sol"));
    let forced = Run::play(new, "table=old").samples();
    assert_ne!(forced, new.samples());
    assert_same(&Run::through(new, PULL, "", "soladpcmdec table=old !").finish().samples(), &forced);
    assert_same(&Run::play(old, "table=old").samples(), &old.samples());
}

/// A volume of two clips, and the files that say which lines they are.
fn game() -> (Case, [(&'static str, Vec<u8>); 2]) {
    let clips = [sierra::sol8(true, 600).bytes, sierra::sol8(true, 800).bytes];
    let [index, volume] = sierra::resources(130, &sierra::speech_map(&[0, clips[0].len()]));
    (file("RESOURCE.AUD", "soldemux", clips.concat()), [("resource.map", index), ("resource.000", volume)])
}

#[test]
fn audio_maps_title_the_clips_and_numbers_still_reach_them() {
    let (volume, maps) = game();
    let with_maps = |properties| {
        let run = Run::new(&volume, PULL, properties);
        for (name, bytes) in &maps {
            run.saved.put_beside(name, bytes);
        }
        run
    };
    let run = with_maps("");
    let titles = run.finish().chapter_titles();
    assert_eq!(titles, ["130.map/1-2-0-1", "130.map/2-2-0-1"]);
    for entry in ["entry=2", "entry=130.MAP/2-2-0-1"] {
        assert_same(&with_maps(entry).finish().samples(), &sierra::sol8(true, 800).samples());
    }
    let elsewhere = format!("map-location={}", run.saved.folder.path().display());
    assert_eq!(Run::play(&volume, &elsewhere).chapter_titles(), titles);
}

#[test]
fn a_stale_map_titles_nothing() {
    let run = Run::new(&game().0, PULL, "");
    run.saved.put_beside("130.map", bytes![0x90_u16, sierra::speech_map(&[0, 77, 99])]);
    assert_eq!(run.finish().chapter_titles(), ["1", "2"]);
}

#[test]
fn a_map_divides_cd_speech() {
    let (levels, samples) = eight_bit(&music(3000, 1, 1));
    let run = Run::new(&file("AUDIO001.002", "soldemux", levels), PULL, "");
    run.saved.put_beside("audio001.map", sierra::cd_speech_map(&[(7, 2048, 900), (9, 0, 1000)]));
    let output = run.finish();
    assert_eq!(output.chapter_titles(), ["9.aud", "7.aud"]);
    assert_same(&output.samples(), &[&samples[..1000], &samples[2048..2948]].concat());
}

#[test]
fn maps_are_found_one_folder_up_and_on_a_later_disc() {
    let (volume, [(_, index), (_, resources)]) = game();
    for (volume_name, index_name, resources_name) in
        [("AUD/RESOURCE.AUD", "RESOURCE.MAP", "RESOURCE.000"), ("RESOURCE.AUD", "RESMAP.003", "RESSCI.003")]
    {
        let run = Run::new(&Case { name: volume_name.into(), ..volume.clone() }, PULL, "");
        run.saved.put_beside(index_name, &index);
        run.saved.put_beside(resources_name, &resources);
        assert_eq!(run.finish().chapter_titles(), ["130.map/1-2-0-1", "130.map/2-2-0-1"]);
    }
}

#[test]
fn a_map_of_effects_may_have_sizes() {
    let (run, second) = (Run::new(&game().0, PULL, ""), sierra::sol8(true, 600).bytes.len() as u32);
    run.saved.put_beside("0.map", bytes![0x90_u16, b"\x01\x02", [0_u32, 9], b"\0\x07", [second, 9], [0xFF_u8; 10]]);
    assert_eq!(run.finish().chapter_titles(), ["258.aud", "7.aud"]);
}

#[test]
fn a_clip_whose_size_is_one_too_large_does_not_hide_the_next() {
    let (first, second) = (sierra::sol(0x8D, 0, &[128; 5001]), sierra::sol8(true, 800));
    let volume = file("RESOURCE.AUD", "soldemux", bytes![first[..first.len() - 1], second.bytes]);
    for source in [PULL, PUSH] {
        let samples = Run::new(&volume, source, "").finish().samples();
        assert_same(&samples[5001..], &second.samples());
    }
}

#[test]
fn recompressed_cd_speech_is_refused() {
    let run = Run::new(&file("AUDIO001.002", "soldemux", bytes![b"OGG ", [7_u8; 999]]), PULL, "");
    run.saved.put_beside("audio001.map", sierra::cd_speech_map(&[(9, 0, 1000)]));
    run.assert_refused("recompressed for ScummVM");
}
