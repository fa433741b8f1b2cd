// SPDX-License-Identifier: MPL-2.0

//! Sierra.

use retromedia_fixtures::signal::{eight_bit, music};
use retromedia_fixtures::{Case, bytes, sierra};

use crate::support::{PULL, Run, assert_same, case, file};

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
