// SPDX-License-Identifier: MPL-2.0

//! The dialects of MOD, and those that are left to other players.

use gst::prelude::*;
use retromedia_fixtures::protracker::module::{self, C2, Module, Sample};
use retromedia_fixtures::{Case, bytes};

use crate::support::command::{convert, files_in};
use crate::support::processes::text;
use crate::support::signal::{assert_near, level, pitch};
use crate::support::{PULL, Run, Saved, assert_same, case, file, song};

fn left(module: &Module) -> Vec<i16> {
    Run::play(&song(module), "").samples().into_iter().step_by(2).collect()
}

#[test]
fn his_masters_finetune_is_negated_and_has_five_bits() {
    let pitch_with = |tag, finetune| {
        let mut module = Module::new(Some(tag), 4).with(0, 0, C2, 1, 0);
        module.samples[0].finetune = finetune;
        pitch(&left(&module)[1000..], 48_000.0)
    };
    let plain = pitch_with(b"FEST", 0);
    for (tag, finetune, sixteenths) in
        [(b"FEST", 3, -3.0), (b"M&K!", 15, -15.0), (b"FEST", 0xFB, 5.0), (b"FEST", 0x31, 15.0)]
    {
        assert_near(16.0 * 12.0 * (pitch_with(tag, finetune) / plain).log2(), sixteenths, 0.1);
    }
    assert!(pitch_with(b"N.T.", 3) > plain);
}

#[test]
fn a_stray_loop_is_dropped_where_the_pcs_rules_would_make_it_a_buzz() {
    const BELOW_THE_AMIGA: u16 = 1712;
    let with_loop = |looped| {
        let mut module = Module::protracker().with(0, 0, BELOW_THE_AMIGA, 1, 0);
        module.samples[0] = Sample { data: Sample::sine(32).data.repeat(100), looped, ..Sample::sine(32) };
        left(&module)
    };
    assert_same(&with_loop(Some(0..8)), &with_loop(None));
    assert!(level(&with_loop(Some(0..10))[200_000..]) > 100.0);
}

#[test]
fn orders_from_128_on_count_if_the_size_says_so() {
    let plain = Module::protracker().with(0, 0, C2, 1, 0);
    let mut unplayed = plain.clone().ordered(&[0, 130]).bytes();
    unplayed[950] = 1;
    let expected = Run::play(&song(&plain), "");
    Run::play(&file("a.mod", "moddec", unplayed), "").assert_equals(&expected);
    Run::play(&song(&Module::protracker().with(130 * 64, 0, C2, 1, 0).ordered(&[130])), "").assert_equals(&expected);
}

#[test]
fn taketracker_has_tags_for_up_to_nine_channels() {
    for (tag, twin, channels) in [(b"TDZ4", b"4CHN", 4), (b"TDZ9", b"9CHN", 9)] {
        let [module, twin] =
            [tag, twin].map(|tag| song(&Module::new(Some(tag), channels).with(0, channels - 1, C2, 1, 0)));
        Run::player("playbin", &module).finish().assert_equals(&Run::play(&twin, ""));
    }
}

fn with_synthesised_voice() -> Case {
    let mut module = song(&Module::new(Some(b"FEST"), 4).with(0, 0, C2, 1, 0));
    module.bytes[20 + 30..][..4].copy_from_slice(b"Mupp");
    module
}

/// Its first rows are empty, and so look like any module's.
fn unic() -> Case {
    let plain = Module::protracker().bytes();
    let cells = bytes![[0_u8; 600], [13_u8, 0x10, 0].repeat(56)];
    file("a.mod", "moddec", bytes![plain[..1084], cells, plain[1084 + 1024..]])
}

#[test]
fn modules_that_we_decline_are_typed_for_the_stock_decoder_and_never_converted() {
    for (module, kind) in [(with_synthesised_voice(), "synthesised voices"), (unic(), "UNIC")] {
        Run::new(&module, PULL, "").assert_refused(kind);
        let run = Run::described(&module, &format!("{PULL} ! typefind name=finder ! fakesink"));
        assert_eq!(
            run.preroll().element("finder").property::<gst::Caps>("caps").to_string(),
            "audio/x-mod, type=(string)mod"
        );

        let saved = Saved::new(&module);
        let converted = convert(&saved, &[]);
        assert!(!converted.status.success() && text(&converted.stderr).contains(kind));
        assert_eq!(files_in(saved.folder.path()), ["a.mod"]);
    }
    let run = Run::player("playbin", &with_synthesised_voice());
    let is_stock = |element: gst::Element| element.factory().is_some_and(|factory| factory.name() == "openmptdec");
    assert!(run.preroll().pipeline.iterate_recurse().into_iter().flatten().any(is_stock));
}

#[test]
fn a_module_that_is_cut_to_the_size_of_a_unic_one_still_plays() {
    let whole = case("protracker.mod");
    let cut = Case { bytes: whole.bytes[..whole.bytes.len() - 256].to_vec(), ..whole.clone() };
    assert!(Run::play(&cut, "").warnings[0].contains("cut short"));
}

#[test]
fn a_module_may_have_junk_in_the_orders_that_it_never_plays() {
    let clean = module::tune(Some(b"M.K."), 4).bytes();
    let mut junk = clean.clone();
    junk[1079] = 40;
    let [clean, junk] = [clean, junk].map(|bytes| Run::play(&file("a.mod", "moddec", bytes), ""));
    junk.assert_equals(&clean);
    assert_eq!(junk.warnings, [""; 0]);
}
