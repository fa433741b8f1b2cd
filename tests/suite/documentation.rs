// SPDX-License-Identifier: MPL-2.0

//! The manual's pipelines run, and it names all that there is.

use std::path::Path;
use std::process::Command;

use retromedia_fixtures::ea::big;
use retromedia_fixtures::songs;
use retromedia_fixtures::westwood::aud;

use crate::support::processes::{ffmpeg_samples, project, succeed, text, with_plugin};
use crate::support::signal::assert_near;
use crate::support::{Saved, case, file};

fn page(path: &str) -> String {
    std::fs::read_to_string(project().join(path)).unwrap()
}

fn pipelines() -> Vec<String> {
    let manual = (page("README.md") + &page("docs/elements.md")).replace("\\\n", "");
    manual.lines().filter(|line| line.starts_with("gst-launch-1.0 ")).map(str::to_owned).collect()
}

fn launch(pipeline: &str, folder: &Path) {
    // Without a device, the automatic sinks accept anything.
    let strict = pipeline
        .replace("autoaudiosink", "fakeaudiosink sync=false")
        .replace("autovideosink", "fakevideosink sync=false");
    let output =
        succeed(with_plugin("timeout").args(["60", "sh", "-c", &strict]).current_dir(folder).env("LC_ALL", "C"));
    assert!(text(&output.stdout).contains("Got EOS"), "{pipeline}");
}

#[test]
fn every_pipeline_in_the_manual_runs() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("ROCK1.AS4", "looped.as4"),
        ("AWAIT.AUD", "ima2.aud"),
        ("CAR.VIV", "car.viv"),
        ("DESCENT.PIG", "shareware.pig"),
        ("MOVIES.MIX", "plain.mix"),
        ("INTRO.VQA", "version2.vqa"),
        ("LOGO.FLC", "rings.fli"),
        ("SONG.MOD", "six.mod"),
        ("PIANO.PAT", "piano.pat"),
        ("speech.raw", "china.zik"),
        ("voice.wav", "wav.zik"),
    ];
    for (name, source) in files.iter() {
        std::fs::write(folder.path().join(name), &case(source).bytes).unwrap();
    }

    std::fs::write(folder.path().join("TITLE.XMI"), songs::xmi(&[songs::xmi_events(0)])).unwrap();

    assert!(pipelines().len() >= 8);
    for pipeline in pipelines() {
        launch(&pipeline, folder.path());
    }
}

#[test]
fn every_element_and_property_is_documented() {
    let (manual, interface) = (page("docs/elements.md"), page("tests/interface.txt"));
    let elements = interface
        .lines()
        .filter(|line| !line.starts_with("retromedia-"))
        .filter_map(|line| Some(line.split_once(", rank")?.0));
    let properties = interface.lines().filter_map(|line| line.strip_prefix("  property ")?.split(':').next());
    let names: Vec<_> = elements.chain(properties).collect();
    assert!(names.len() > 40);
    for name in names.iter() {
        assert!(manual.contains(&format!("`{name}`")), "{name}");
    }
}

#[test]
fn every_flag_is_documented() {
    let (guide, manual) = (page("docs/command.md"), page("data/retromedia.1").replace("\\-", "-"));
    for subcommand in ["info", "play", "convert", "encode", "extract", "replace", "thumbnail"] {
        let help = text(&succeed(Command::new(env!("CARGO_BIN_EXE_retromedia")).args([subcommand, "--help"])).stdout);
        let flags: Vec<_> =
            help.split([' ', '\n', '[']).filter(|word| word.starts_with("--") && *word != "--help").collect();
        assert!(
            !flags.is_empty() && flags.iter().all(|flag| guide.contains(flag) && manual.contains(flag)),
            "{flags:?}"
        );
    }
}

#[test]
fn the_recipe_for_an_archive_keeps_all_its_sounds_with_any_encoder() {
    let rates = [8000, 11_764, 4000, 11_111, 22_050, 7042, 44_100, 13_333];
    let member = |(index, rate): (usize, u16)| ("a.aud", aud::ima(rate.into(), 1 + index % 2, rate, 1).bytes);
    let members: Vec<_> = rates.into_iter().enumerate().map(member).collect();
    let saved = Saved::new(&file("CAR.VIV", "", big::file(&members)));
    let recipe = pipelines().into_iter().find(|pipeline| pipeline.contains("car.ogg")).unwrap();

    for encoder in ["vorbisenc ! oggmux", "flacenc", "wavenc", "wwaudenc"] {
        launch(&recipe.replace("vorbisenc ! oggmux", encoder), saved.folder.path());
        let samples = ffmpeg_samples(&saved.folder.path().join("car.ogg"));
        assert_near(samples.len() as f64 / 2.0 / 44_100.0, rates.len() as f64, 0.05);
    }
}

#[test]
fn the_python_example_plays_one_entry_twice() {
    let (manual, saved) = (page("docs/elements.md"), Saved::new(case("demo.ham")));
    let program = manual.split_once("```python").unwrap().1.split_once("```").unwrap().0;
    let mut python = with_plugin("/usr/bin/python3");
    python.args(["-c", program]).arg(&saved.path).arg("door").env("GST_PLUGIN_FEATURE_RANK", "fakeaudiosink:MAX");
    assert_eq!(text(&succeed(&mut python).stdout), "Played 598 ms\n");
}
