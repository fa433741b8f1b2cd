// SPDX-License-Identifier: MPL-2.0

//! Files whose samples are in the file beside them.

use std::process::Command;

use retromedia_fixtures::Case;
use retromedia_fixtures::ea::pair::{self, Pair};
use retromedia_fixtures::ea::{big, indices, xa_stream};
use retromedia_fixtures::westwood::bag;

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{succeed, text};
use crate::support::{PULL, PUSH, Run, Saved, assert_same, case, file, ms};

/// Commands that take the file's name as `$0`.
const IRREGULAR_FILES: [&str; 4] = ["mkfifo $0", "mkdir $0", "ln -s /dev/zero $0", "ln -s $0 $0"];

fn make(maker: &str, name: &str, beside: &Saved) {
    succeed(Command::new("sh").args(["-c", maker, name]).current_dir(beside.folder.path()));
}

fn pairs() -> impl Iterator<Item = Pair> {
    pair::all().into_iter().chain([bag::pair()]).chain(indices::pairs())
}

#[test]
fn the_neighbour_is_found_on_disk_in_any_letter_case() {
    for pair in pairs() {
        let header = &pair.header;
        for run in [Run::new(header, PULL, ""), Run::new(header, PUSH, ""), Run::player("playbin", header)] {
            run.saved.put_beside(pair.data_name, &pair.data);
            let output = run.finish();
            output.assert_matches(header);
            assert_eq!(output.warnings, [""; 0]);
            assert_same(
                &run.preroll().seek(gst::SeekFlags::FLUSH, ms(100), None).finish().samples(),
                &header.samples()[2205 * header.expected_sounds()[0].channels..],
            );
        }
    }
}

#[test]
fn the_neighbour_is_found_in_the_same_directory_of_an_archive() {
    // An AST also plays by itself.
    for Pair { header, data_name, data } in pairs().filter(|pair| pair.data_name != "engine.ast") {
        let [own, beside, elsewhere] = [("a\\", &header.name[..]), ("A\\", data_name), ("b\\", data_name)]
            .map(|(folder, name)| format!("{folder}{name}"));
        let members = [
            (&elsewhere[..], vec![1; data.len()]),
            (&own, big::refpack(&header.bytes)),
            (&beside, big::refpack(&data)),
        ];
        Run::play(&file("a.viv", "gamearchivedemux", big::file(&members)), "").assert_matches(&header);
    }
}

#[test]
fn a_missing_neighbour_is_named() {
    for Pair { header, data_name, .. } in pairs() {
        let error = Run::new(&header, PULL, "").try_finish().err().unwrap();
        assert!(error.to_lowercase().contains(&data_name.to_lowercase()), "{error}");

        let members = [(&header.name[..], header.bytes.clone()), ("other.aud", case("ws.aud").bytes.clone())];
        let output = Run::play(&file("a.viv", "gamearchivedemux", big::file(&members)), "");
        output.assert_matches(case("ws.aud"));
        assert!(output.warnings[0].contains("not beside this file"));

        let saved = Saved::new(&header);
        let converted =
            retromedia("convert", saved.folder.path()).arg("-o").arg(saved.folder.path().join("out")).output().unwrap();
        assert!(text(&converted.stderr).contains("not beside this file"));
    }
}

#[test]
fn only_a_regular_file_is_a_neighbour() {
    for pair in pairs() {
        for maker in IRREGULAR_FILES {
            let run = Run::new(&pair.header, PULL, "");
            make(maker, pair.data_name, &run.saved);
            run.assert_refused("not beside this file");
        }
    }
}

#[test]
fn irregular_files_under_the_names_that_formats_look_for_hold_up_nothing() {
    let sheet = file("game.cue", "", b"FILE game.bin BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n".to_vec());
    let lookups = [
        (&sheet, "game.bin", false),
        (case("silent.hnm"), "silent.apc", true),
        (case("music.mus"), "music.lin music.map music.mpf", true),
        (case("resource.aud"), "resource.map resource.000 65535.map 100.map", true),
        (case("plain.mix"), "game.exe rules.ini audio.bag", true),
    ];
    for (case, names, plays) in lookups {
        for maker in IRREGULAR_FILES {
            let saved = Saved::new(case);
            for name in names.split(' ') {
                make(maker, name, &saved);
            }
            let mut command = Command::new("timeout");
            command.args(["60", env!("CARGO_BIN_EXE_retromedia"), "convert", "--names", "-o", "out"]);
            let output = command.arg(&case.name).current_dir(saved.folder.path()).output().unwrap();
            assert_eq!(output.status.code(), Some(i32::from(!plays)), "{maker} {names}: {}", text(&output.stderr));
        }
    }
}

#[test]
fn the_command_converts_a_pair_named_by_a_relative_path() {
    let pair = &pair::all()[0];
    let saved = Saved::new(&pair.header);
    assert!(!convert(&saved, &[]).status.success());
    saved.put_beside(pair.data_name, &pair.data);
    succeed(retromedia("convert", ".".as_ref()).args(["-o", "out"]).current_dir(saved.folder.path()));
    assert_eq!(files_in(&saved.folder.path().join("out")), ["sound.wav"]);
    assert_same(&wav_samples(&saved.folder.path().join("out/sound.wav")), &pair.header.samples());
}

#[test]
fn a_bag_plays_through_its_index_and_is_converted_once() {
    let Pair { header, data_name, data } = bag::pair();
    let run = Run::new(&Case { name: data_name.into(), bytes: data, ..header.clone() }, PULL, "");
    run.saved.put_beside(&header.name, &header.bytes);
    run.finish().assert_matches(&header);
    succeed(retromedia("convert", ".".as_ref()).args(["-o", "out"]).current_dir(run.saved.folder.path()));
    assert_eq!(
        files_in(&run.saved.folder.path().join("out")),
        ["audio/amb1.wav", "audio/gexp14a.wav", "audio/vgisela.wav"]
    );
}

#[test]
fn either_of_an_index_and_its_data_plays_the_list_and_a_folder_has_it_once() {
    for Pair { header, data_name, data } in [indices::mpf_4(), indices::mpf_5(), indices::hdr()] {
        let data = Case { name: data_name.into(), bytes: data, ..header.clone() };
        for (opened, other, source) in [(&header, &data, PULL), (&data, &header, PULL), (&data, &header, PUSH)] {
            let run = Run::new(opened, source, "");
            run.saved.put_beside(&other.name, &other.bytes);
            run.finish().assert_matches(&header);
            succeed(retromedia("convert", ".".as_ref()).args(["-o", "out"]).current_dir(run.saved.folder.path()));
            assert_eq!(files_in(&run.saved.folder.path().join("out")).len(), header.chapters);
        }
    }
}

#[test]
fn an_abks_second_stream_is_the_loop_of_its_first() {
    let pair = indices::abk_with_streams();
    let run = Run::new(&pair.header, PULL, "entry=2 num-loops=1");
    run.saved.put_beside(pair.data_name, &pair.data);
    let once = &pair.header.expected_sounds()[1].samples;
    assert_same(&run.finish().samples(), &[once, &once[2 * 2940..]].concat());
}

#[test]
fn an_abk_takes_the_only_ast_of_its_name_from_another_folder() {
    let Pair { header, data_name, data } = indices::abk_with_streams();
    let (own, elsewhere) = (format!("banks/{}", header.name), format!("streams/{data_name}"));
    let saved = Saved::new(&Case { name: own.clone(), ..header.clone() });
    saved.put_beside(&elsewhere, &data);
    succeed(retromedia("convert", ".".as_ref()).args(["-o", "out"]).current_dir(saved.folder.path()));
    assert_eq!(files_in(&saved.folder.path().join("out/banks")).len(), header.chapters);

    let archive = big::file(&[(&own[..], header.bytes.clone()), (&elsewhere, data)]);
    assert!(Run::play(&file("a.viv", "gamearchivedemux", archive), "").samples().starts_with(&header.samples()));
}

#[test]
fn the_music_of_an_mpf_5_need_not_have_a_header() {
    let stream = xa_stream(2800, 1, &[]);
    let mut index = indices::mpf_5().header;
    // No checksum, and each of the three samples at byte 0.
    index.bytes[0x48..].fill(0);
    let run = Run::new(&index, PULL, "");
    run.saved.put_beside("music.mus", &stream.bytes);
    assert_same(&run.finish().samples(), &stream.samples().repeat(3));
}
