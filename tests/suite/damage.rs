// SPDX-License-Identifier: MPL-2.0

//! Files as users really have them: cut off, padded, and misnamed.

use retromedia_fixtures::{Case, padded};

use crate::support::{PULL, PUSH, Run, assert_same, for_cases};

#[test]
fn a_cut_file_plays_what_is_there_with_a_warning() {
    // These two keep their directory at the end, or are no more than a search's guess.
    for_cases(
        |case| !matches!(&case.name[..], "china.bf" | "buried.bin"),
        |case| {
            let whole = Run::play(case, "");
            let length = if case.element == "moddec" { case.bytes.len() - 100 } else { case.bytes.len() * 4 / 5 };
            // Only its size tells a WSS header's length.
            let length = length + (case.bytes.len() - length) % 4;
            let cut = Case { bytes: case.bytes[..length].to_vec(), ..case.clone() };
            let [pulled, pushed] = [PULL, PUSH].map(|source| Run::new(&cut, source, "").finish());
            pushed.assert_equals(&pulled);
            assert_eq!([pulled.warnings.is_empty(), pushed.warnings.is_empty()], [case.runs_to_end; 2]);
            // A module's missing samples are silence.
            if case.element != "moddec" {
                assert!(whole.samples().starts_with(&pulled.samples()) && whole.frames.starts_with(&pulled.frames));
            }
            assert!(
                3 * pulled.samples().len() >= whole.samples().len() && 3 * pulled.frames.len() >= whole.frames.len()
            );
        },
    );
}

#[test]
fn a_cut_file_still_reaches_its_element() {
    for name in
        ["plain.mix", "secret.mix", "dune.pak", "malcolm.tlk", "scene.xarc", "shareware.pig", "eacs.bnk", "ima1.aud"]
    {
        let whole = crate::support::case(name);
        let cut = Case { bytes: whole.bytes[..whole.bytes.len() * 9 / 10].to_vec(), ..whole.clone() };
        assert_same(&Run::player("playbin", &cut).finish().samples(), &Run::play(&cut, "").samples());
    }
}

#[test]
fn the_padding_of_a_cd_sector_and_the_name_change_nothing() {
    for_cases(
        |case| case.autoplugs && !case.runs_to_end,
        |case| {
            for name in [case.name.to_uppercase(), "wrong.mp3".into(), "none".into()] {
                let changed =
                    Case { name, bytes: padded(&case.bytes, case.bytes.len().next_multiple_of(2048)), ..case.clone() };
                let output = Run::player("playbin", &changed).finish();
                output.assert_equals(&Run::play(case, ""));
                assert_eq!(output.warnings, [""; 0]);
            }
        },
    );
}
