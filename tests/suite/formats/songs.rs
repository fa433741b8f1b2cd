// SPDX-License-Identifier: MPL-2.0

//! MIDI songs. They need a sound font on this system.

use gst::SeekFlags;
use retromedia_fixtures::creative::voc;
use retromedia_fixtures::interplay::hog;
use retromedia_fixtures::songs::{self, FLUTE, KEYS};
use retromedia_fixtures::{Case, bytes};

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::text;
use crate::support::signal::amplitude_at;
use crate::support::{PULL, Run, Saved, file, ms};

const RATE: usize = 48_000;

/// The loudest of [`KEYS`] in each half second of stereo `samples`, but for the last second.
fn keys_heard(samples: &[i16]) -> Vec<u8> {
    let left: Vec<_> = samples.iter().copied().step_by(2).collect();
    let loudest = |note: &[i16]| {
        let level = |key: u8| {
            amplitude_at(&note[RATE / 4..][..RATE / 40], 440.0 * (f64::from(key - 69) / 12.0).exp2(), RATE as f64)
        };
        KEYS.into_iter()
            .filter(|&key| level(key) > 20.0)
            .max_by(|&one, &other| level(one).total_cmp(&level(other)))
            .unwrap_or(0)
    };
    left[..left.len() - RATE].chunks(RATE / 2).map(loudest).collect()
}

fn tune() -> Case {
    file("tune.xmi", "gamemididec", songs::xmi(&[songs::xmi_events(FLUTE)]))
}

fn written(saved: &Saved) -> Vec<String> {
    files_in(&saved.folder.path().join("out"))
}

#[test]
fn each_format_plays_the_tune_pulled_pushed_and_in_a_player() {
    for (name, bytes) in songs::all() {
        let case = file(name, "gamemididec", bytes);
        let samples = Run::play(&case, "").samples();
        assert_eq!((samples.len(), keys_heard(&samples)), (2 * 3 * RATE, KEYS.into()), "{name}");
        assert!(Run::play_piped(&case, "").samples() == samples, "{name}");
        assert!(Run::player("playbin", &case).finish().samples() == samples, "{name}");
    }
}

#[test]
fn the_loop_repeats_its_messages_and_a_seek_finds_its_note() {
    let [first, second, third, fourth] = KEYS;
    let run = Run::new(&tune(), PULL, "num-loops=1");
    assert_eq!(run.preroll().duration(), ms(4500));
    assert_eq!(keys_heard(&run.finish().samples()), [first, second, third, fourth, second, third, fourth]);

    let run = Run::new(&tune(), PULL, "num-loops=-1");
    let samples = run.preroll().seek(SeekFlags::FLUSH, ms(3_601_000), Some(ms(3_603_000))).finish().samples();
    assert_eq!((samples.len(), keys_heard(&samples)), (2 * 2 * RATE, vec![third, fourth]));
}

#[test]
fn songs_follow_the_sounds_without_repeats_or_lesser_versions() {
    let other = songs::xmi(&[songs::xmi_events(0)]);
    let members = [
        ("A.HMP", songs::hmp()),
        ("A.HMQ", bytes![songs::hmp()[..0x3C], 9_u8, songs::hmp()[0x3D..]]),
        ("B.HMP", songs::hmp()),
        ("C.XMI", other),
        ("C.C55", tune().bytes),
        ("D.MID", songs::standard()),
        ("E.VOC", voc::plain(100).bytes),
    ];
    let archive = file("descent.hog", "gamearchivedemux", hog(&members));
    assert_eq!(Run::play(&archive, "").chapter_titles(), ["E.VOC", "A.HMP", "C.C55", "D.MID"]);
    assert_eq!(Run::play(&archive, "soundfont=/none.sf2").samples(), voc::plain(100).samples());

    let saved = Saved::new(&archive);
    assert!(convert(&saved, &[]).status.success());
    assert_eq!(written(&saved), ["descent/A.mid", "descent/C.mid", "descent/D.mid", "descent/E.wav"]);
    assert_eq!(std::fs::read(saved.folder.path().join("out/descent/D.mid")).unwrap(), songs::standard());
}

#[test]
fn found_songs_change_no_name_of_a_sound() {
    let saved =
        Saved::new(&file("data.bin", "", bytes![[7_u8; 99], songs::hmp(), voc::plain(3000).bytes, tune().bytes]));
    saved.put_beside("intro.voc", voc::plain(100).bytes);
    saved.put_beside("intro.xmi", tune().bytes);
    let out = saved.folder.path().join("out");
    assert!(retromedia("convert", saved.folder.path()).arg("-o").arg(&out).output().unwrap().status.success());
    assert_eq!(written(&saved), ["data/2.mid", "data/3.mid", "data.wav", "intro.wav", "intro.xmi.mid"]);
}

#[test]
fn convert_renders_on_request_and_without_a_font_only_warns() {
    let saved = Saved::new(&tune());
    let mut without = retromedia("convert", &saved.path);
    without.args(["--to", "wav", "-o"]).arg(saved.folder.path().join("out")).env_remove("RETROMEDIA_SOUNDFONT");
    let output = without.env("XDG_DATA_DIRS", "/none").env("XDG_DATA_HOME", "/none").output().unwrap();
    assert!(output.status.success() && text(&output.stderr).contains("timgm6mb-soundfont"), "{output:?}");
    assert_eq!(written(&saved), ["tune.mid"]);

    assert!(convert(&saved, &["--to", "wav", "--force"]).status.success());
    assert_eq!(keys_heard(&wav_samples(&saved.folder.path().join("out/tune.wav"))), KEYS);
    Run::new(&tune(), PULL, "soundfont=/none.sf2").assert_refused("/none.sf2");
    Run::new(&tune(), PULL, &format!("soundfont={}", saved.path.display())).assert_refused("cannot be read as SF2");
}

#[test]
fn the_instruments_of_the_mt32_are_mapped() {
    let saved =
        Saved::new(&file("tune.xmi", "", songs::xmi(&[bytes![b"\xF0\x04\x41\x10\x16\xF7", songs::xmi_events(88)]])));
    let last_program = |options: &[&str]| {
        assert!(convert(&saved, options).status.success());
        let midi = std::fs::read(saved.folder.path().join("out/tune.mid")).unwrap();
        midi[memchr::memrchr(0xC1, &midi).unwrap() + 1]
    };
    assert_eq!((last_program(&[]), last_program(&["--force", "--device", "gm"])), (56, 88));
}

#[test]
fn a_sierra_map_gives_samples_and_songs_once() {
    let resource = songs::sierra_resource(&[0x80, 0x90, 0x70]);
    let [map, volume] = songs::sierra_game(&resource);
    let saved = Saved::new(&file("RESOURCE.MAP", "", map));
    saved.put_beside("RESOURCE.001", volume);
    saved.put_beside("SOUND.007", bytes![0x84_u16, songs::sierra_resource(&[0x81])]);
    let out = saved.folder.path().join("out");
    assert!(
        retromedia("convert", saved.folder.path()).args(["--all", "-o"]).arg(&out).output().unwrap().status.success()
    );
    assert_eq!(written(&saved), ["RESOURCE/110.mid", "RESOURCE/110.wav", "RESOURCE/7.mid", "RESOURCE/7.wav"]);
    assert_eq!(wav_samples(&out.join("RESOURCE/110.wav")), [0, 0x1000, -0x1000]);
}

#[test]
fn loops_and_phrases_that_never_end_meet_the_limits() {
    let nested = |body: &[u8]| songs::xmi(&[bytes![[[0xB0_u8, 116, 126]; 4], body, [[0xB0_u8, 117, 127]; 4]]]);
    for (name, bytes, limit) in [
        ("notes.xmi", nested(&[0x90, 60, 100, 1]), "messages in one song"),
        ("nothing.xmi", nested(&[]), "messages in one song"),
        ("silence.xmi", nested(&[127]), "4 hours"),
        ("gm.cat", songs::xcom_cat(&[0, 0xFE, 0]), "levels of phrases"),
    ] {
        Run::new(&file(name, "gamemididec", bytes), PULL, "").assert_refused(limit);
    }
}
