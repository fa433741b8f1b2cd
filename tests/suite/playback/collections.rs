// SPDX-License-Identifier: MPL-2.0

//! Chapters and `entry`.

use gst::prelude::*;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::{Case, cryo, microsoft};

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
fn a_damaged_member_is_skipped_with_a_warning() {
    let good = cryo::apc(500, 1);
    let mut too_fast = good.bytes.clone();
    too_fast[19] = 0x7F;
    let members = [
        ("bad.apc", too_fast),
        ("good.apc", good.bytes.clone()),
        ("cut.wav", microsoft::wav(9, 1).bytes[..30].to_vec()),
    ];
    let output = Run::play(&file("a.viv", "gamearchivedemux", big::file(&members)), "");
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
        |case| case.pictures.is_none() && case.autoplugs,
        |case| {
            Run::play(&file("a.viv", "gamearchivedemux", big::file(&[(&case.name, case.bytes.clone())])), "")
                .assert_equals(&Run::play(case, ""))
        },
    );
}

#[test]
fn videos_of_one_name_can_each_be_chosen() {
    let [first, second] = ["version1.vqa", "version2.vqa"].map(case);
    let bytes = big::file(&[("intro.vqa", first.bytes.clone()), ("INTRO.VQA", second.bytes.clone())]);
    for (entry, video) in [("entry=intro.vqa", first), ("entry=intro.vqa~2", second)] {
        let archive = Case { element: "gamearchivedemux", bytes: bytes.clone(), ..video.clone() };
        Run::play(&archive, entry).assert_equals(&Run::play(video, ""));
    }
}

#[test]
fn a_huge_archive_groups_its_chapters_and_every_sound_can_be_reached() {
    let (usual, last) = (aud::ima(20, 1, 22050, 1), aud::ima(3000, 1, 22050, 2));
    for (count, top_level) in [(10_000, 10_000), (20_000, 40)] {
        let mut members = vec![("a.aud", usual.bytes.clone()); count - 1];
        members.push(("last.aud", last.bytes.clone()));
        let archive = file("a.viv", "gamearchivedemux", big::file(&members));
        let run = Run::new(&archive, PULL, "");

        let chapters = run.preroll().output().chapters();
        assert_eq!(chapters.len(), top_level);
        let sounds: Vec<_> =
            if top_level == count { chapters } else { chapters.iter().flat_map(|group| group.sub_entries()).collect() };
        let contents = run.element("reader").property::<gst::Structure>("contents");
        assert_eq!([sounds.len(), contents.get::<gst::ArrayRef>("sounds").unwrap().len()], [count; 2]);

        run.send(gst::event::TocSelect::new(sounds[count - 1].uid()));
        assert_same(&run.settle().finish().samples(), &last.samples());
        assert_same(&Run::play(&archive, &format!("entry={count}")).samples(), &last.samples());
    }
}
