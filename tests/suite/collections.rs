// SPDX-License-Identifier: MPL-2.0

//! Chapters, `entry`, and the order of a MUS.

use gst::prelude::*;
use retromedia_fixtures::archives::{self, MixIndex};
use retromedia_fixtures::{Case, ea, sounds, westwood};

use crate::support::{PULL, PUSH, Run, assert_same, case, file, for_cases};

#[test]
fn chapters_tile_the_timeline_and_the_title_follows_them() {
    for_cases(
        |case| case.chapters > 0,
        |case| {
            let output = Run::play(case, "");
            let mut clock = 0;
            for (chapter, sound) in output.chapters().iter().zip(case.expected_sounds()) {
                let (start, stop) = chapter.start_stop_times().unwrap();
                let length = (sound.samples.len() / sound.channels) as i64 * 1_000_000_000 / i64::from(sound.rate);
                assert!(
                    start == clock
                        && (stop - start - length).abs() <= 1
                        && chapter.entry_type() == gst::TocEntryType::Chapter
                );
                clock = stop;
            }
            assert_eq!(output.tag("title"), output.chapter_titles());
        },
    );
}

#[test]
fn titles_are_names_or_numbers() {
    let titles = |name| Run::play(case(name), "").chapter_titles();
    assert_eq!(titles("car.viv"), ["car.bnk/1", "car.bnk/2", "car.bnk/3", "inner.viv/one.asf", "inner.viv/two.wav"]);
    assert_eq!(titles("shareware.pig"), ["laser", "explode1", "door"]);
    assert_eq!(titles("sound.dat"), ["SOUND/A.CMP", "SOUND/B.CMP"]);
    assert_eq!(titles("resource.aud"), ["1", "2", "3"]);
}

#[test]
fn toc_select_goes_to_the_chapter() {
    let case = case("car.viv");
    for run in [Run::new(case, PULL, ""), Run::player("playbin", case), Run::player("playbin3", case)] {
        let chapters = run.preroll().output().chapters();
        assert!(!run.pipeline.send_event(gst::event::TocSelect::new("nowhere")));
        run.send(gst::event::TocSelect::new(chapters[3].uid()));
        let expected: Vec<_> = case.expected_sounds().into_iter().skip(3).flat_map(|sound| sound.samples).collect();
        assert_same(&run.settle().finish().samples(), &expected);
    }
}

#[test]
fn entry_picks_one_sound_by_number_or_title() {
    for_cases(
        |case| case.chapters > 0,
        |case| {
            let title = Run::play(case, "").chapter_titles().swap_remove(1);
            for (source, entry) in [(PULL, "2".to_owned()), (PUSH, title.to_uppercase()), (PULL, title.to_lowercase())]
            {
                let output = Run::new(case, source, &format!("entry={entry}")).finish();
                assert_same(&output.samples(), &case.expected_sounds()[1].samples);
                assert!(output.chapters().is_empty() && output.tag("title")[0].eq_ignore_ascii_case(&title));
            }
        },
    );
}

#[test]
fn entry_reaches_into_nested_containers() {
    let sounds = case("car.viv").expected_sounds();
    assert_same(&Run::play(case("car.viv"), "entry=TWO.WAV").samples(), &sounds[4].samples);
    assert_eq!(Run::play(case("car.viv"), "entry=car.bnk").chapters().len(), 3);
    assert_eq!(Run::play(case("car.viv"), "entry=1").tag("extended-comment"), ["LOOPSTART=100", "LOOPLENGTH=2900"]);
}

#[test]
fn an_unknown_entry_says_what_there_is() {
    for entry in ["entry=0", "entry=4", "entry=nothing"] {
        Run::new(case("demo.ham"), PULL, entry).assert_refused("sounds 1 to 3: laser, explode1, door");
    }
}

#[test]
fn mix_names_come_from_the_hash_or_the_table() {
    assert_same(&Run::play(case("secret.mix"), "entry=no.aud").samples(), &westwood::ima(4001, 1, 22050, 2).samples());
    let sound = case("ws.aud").bytes.clone();
    let mut members =
        [("a.aud", sound.clone()), ("b.aud", sound), ("local mix database.dat", archives::xcc_name_table(&["b.aud"]))];
    archives::sort_for_mix(&mut members);
    let mut titles =
        Run::play(&file("a.mix", "gamearchivedemux", archives::mix(&members, MixIndex::Plain)), "").chapter_titles();
    titles.sort();
    assert_eq!(titles, ["AA825CC6", "b.aud"]);
}

#[test]
fn a_damaged_member_is_skipped_with_a_warning() {
    let good = sounds::apc(500, 1);
    let mut too_fast = good.bytes.clone();
    too_fast[19] = 0x7F;
    let members =
        [("bad.apc", too_fast), ("good.apc", good.bytes.clone()), ("cut.wav", sounds::wav(9, 1).bytes[..30].to_vec())];
    let output = Run::play(&file("a.viv", "gamearchivedemux", archives::big(&members)), "");
    assert_same(&output.samples(), &good.samples());
    assert!(
        output.warnings.len() == 2 && output.warnings[0].contains("bad.apc") && output.warnings[1].contains("cut.wav"),
        "{:?}",
        output.warnings
    );
}

#[test]
fn any_of_our_sounds_plays_as_a_member() {
    for_cases(
        |case| {
            case.pictures.is_none()
                && case.autoplugs
                && case.element != "hnmdemux"
                && !matches!(&case.name[..], "film.mad" | "sead.tgv")
        },
        |case| {
            Run::play(&file("a.viv", "gamearchivedemux", archives::big(&[(&case.name, case.bytes.clone())])), "")
                .assert_equals(&Run::play(case, ""))
        },
    );
}

fn play_mus(maps: &[(&str, Vec<u8>)], source: &str, properties: &str) -> crate::support::Output {
    let run = Run::new(&Case { name: "Rock.MUS".into(), ..case("music.mus").clone() }, source, "");
    for (name, bytes) in maps {
        std::fs::write(run.saved.folder.path().join(name), bytes).unwrap();
    }
    for (name, value) in properties.split(' ').filter_map(|property| property.split_once('=')) {
        run.element("reader")
            .set_property_from_str(name, &value.replace("DIR", run.saved.folder.path().to_str().unwrap()));
    }
    run.finish()
}

fn sections(order: &[usize]) -> Vec<i16> {
    let sounds = case("music.mus").expected_sounds();
    order.iter().flat_map(|&index| sounds[index].samples.clone()).collect()
}

#[test]
fn a_mus_follows_its_map() {
    let (ending, looping) = (ea::map(2, [None, None, Some(3), Some(0)]), ea::map(1, [Some(3), Some(3), None, Some(0)]));
    for source in [PULL, PUSH] {
        assert_same(
            &play_mus(&[("ROCK.map", looping.clone()), ("rock.Lin", ending.clone())], source, "").samples(),
            &sections(&[2, 3, 0]),
        );
        assert_same(
            &play_mus(&[("ROCK.MAP", looping.clone())], source, "num-loops=1").samples(),
            &sections(&[1, 3, 0, 3, 0]),
        );
        assert_same(
            &play_mus(&[("other", ending.clone())], source, "map-location=DIR/other").samples(),
            &sections(&[2, 3, 0]),
        );
    }
}

#[test]
fn a_damaged_map_falls_back_to_file_order() {
    let map = ea::map(0, [Some(1), None, None, None]);
    let mut off_target = map.clone();
    off_target[map.len() - 9] ^= 4;
    for damaged in [map[..40].to_vec(), ea::map(0, [Some(9); 4]), off_target] {
        for source in [PULL, PUSH] {
            let output = play_mus(&[("rock.map", damaged.clone())], source, "");
            assert_same(&output.samples(), &sections(&[0, 1, 2, 3]));
            assert!(output.warnings.iter().any(|warning| warning.contains("file order")));
        }
    }
}

#[test]
fn films_of_one_name_can_each_be_chosen() {
    let [first, second] = ["version1.vqa", "version2.vqa"].map(case);
    let bytes = archives::big(&[("intro.vqa", first.bytes.clone()), ("INTRO.VQA", second.bytes.clone())]);
    for (entry, film) in [("entry=intro.vqa", first), ("entry=intro.vqa~2", second)] {
        let archive = Case { element: "gamearchivedemux", bytes: bytes.clone(), ..film.clone() };
        Run::play(&archive, entry).assert_equals(&Run::play(film, ""));
    }
}

#[test]
fn a_mus_in_an_archive_follows_the_map_in_its_own_directory() {
    let music = &case("music.mus").bytes;
    let members = [
        ("menu/rock.lin", ea::map(1, [None; 4])),
        ("race\\Rock.mus", archives::refpack(music)),
        ("RACE\\ROCK.LIN", archives::refpack(&ea::map(2, [None, None, Some(3), Some(0)]))),
        ("rock.mus", music.clone()),
    ];
    let output = Run::play(&file("a.viv", "gamearchivedemux", archives::big(&members)), "");
    assert_same(&output.samples(), &sections(&[2, 3, 0, 0, 1, 2, 3]));
}
