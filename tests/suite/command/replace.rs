// SPDX-License-Identifier: MPL-2.0

//! What `retromedia replace` makes of the user's file.

use std::f64::consts::TAU;
use std::process::Command;

use retromedia_fixtures::creative::voc;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::westwood::{aud, bag};
use retromedia_fixtures::{bytes, interplay, microsoft};

use crate::support::command::{extracted, files_in, replace, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_samples, succeed, text};
use crate::support::signal::{amplitude_at, assert_near};
use crate::support::{Saved, assert_same, case, file};

const PITCH: f64 = 440.0;
const AMPLITUDE: f64 = 9000.0;

/// Half a second in stereo at 48 kHz, which no member has.
fn put_tone(saved: &Saved) {
    let samples: Vec<_> =
        (0..48_000).map(|index| (AMPLITUDE * (TAU * PITCH * f64::from(index / 2) / 48e3).sin()) as i16).collect();
    saved.put_beside("tone.wav", microsoft::file(&microsoft::wave_format(48_000, 2), &bytes![samples]));
}

/// What `info --members` says after the name of `member`.
fn kind_of(archive: &std::path::Path, member: &str) -> String {
    let listing = text(&succeed(retromedia("info", archive).arg("--members")).stdout);
    listing.lines().skip(1).find_map(|line| line.split_once(&format!("{member}  "))).unwrap().1.trim().into()
}

/// Gives the samples.
fn assert_has_tone(archive: &std::path::Path, member: &str) -> Vec<i16> {
    let (out, kind) = (tempfile::tempdir().unwrap(), kind_of(archive, member));
    succeed(retromedia("convert", archive).args(["--entry", member, "-o"]).arg(out.path()));
    let samples = wav_samples(&out.path().join(&files_in(out.path())[0]));
    let rate: f64 = kind.rsplit(", ").nth(1).unwrap().trim_end_matches(" Hz").parse().unwrap();
    let left: Vec<_> = samples.iter().step_by(if kind.ends_with('s') { 2 } else { 1 }).copied().collect();
    assert_near(left.len() as f64 / rate, 0.5, 0.01);
    assert_near(amplitude_at(&left, PITCH, rate), AMPLITUDE, AMPLITUDE / 15.0);
    samples
}

fn made_by_ffmpeg(name: &str, options: &str) -> Vec<u8> {
    let saved = Saved::new(&file("a.wav", "", microsoft::wav(5000, 1).bytes));
    let path = saved.folder.path().join(name);
    succeed(Command::new("ffmpeg").args(["-v", "error", "-i"]).arg(&saved.path).args(options.split(' ')).arg(&path));
    std::fs::read(path).unwrap()
}

#[test]
fn a_sound_is_encoded_to_match_the_member() {
    let own = ["ima1.aud", "ima2.aud", "plain.voc", "pcm.wss", "nibbles.wss", "xa.asf"];
    let mut members: Vec<_> = own.map(|name| (name, case(name).bytes.clone())).into();
    for (name, options) in [
        ("eight.wav", "-c:a pcm_u8 -ar 11025"),
        ("sixteen.wav", "-ac 2"),
        ("ima.wav", "-c:a adpcm_ima_wav -ac 2"),
        ("music.ogg", "-c:a libvorbis -ar 32000"),
    ] {
        members.push((name, made_by_ffmpeg(name, options)));
    }
    let hog = interplay::hog(&[("door.raw", vec![128; 500])]);
    let saved = Saved::new(&file("a.viv", "", big::file(&[&members[..], &[("a.hog", hog)]].concat())));
    put_tone(&saved);
    let names: Vec<_> = members.iter().map(|(name, _)| *name).chain(["door.raw"]).collect();
    let output = succeed(replace(&saved, &["-o", "b.viv"]).args(names.iter().map(|name| format!("{name}=tone.wav"))));
    assert!(text(&output.stdout).contains("Replaced ima1.aud with tone.wav, encoded as Westwood AUD: IMA ADPCM"));

    let new = saved.folder.path().join("b.viv");
    for name in names {
        println!("{name}");
        assert_eq!(kind_of(&new, name), kind_of(&saved.path, name));
        let samples = assert_has_tone(&new, name);
        if name.ends_with(".wav") {
            let wav = saved.put_beside("member.wav", &extracted(&new, &[])[name]);
            let by_sox = succeed(Command::new("sox").arg(&wav).args(["-t", "s16", "-"])).stdout;
            assert_same(&by_sox, &bytes![samples]);
            assert_near(ffmpeg_samples(&wav).len() as f64, samples.len() as f64, 16.0);
        }
    }
}

#[test]
fn sounds_of_a_bag_are_replaced_and_added_on_disk_and_inside_a_mix() {
    let pair = bag::pair();
    let loose = Saved::new(&pair.header);
    loose.put_beside(pair.data_name, &pair.data);
    for (saved, new, added) in
        [(loose, "new.idx", "extra.wav"), (Saved::new(case("audio.mix")), "new.mix", "audio.bag/extra")]
    {
        put_tone(&saved);
        succeed(&mut replace(&saved, &["gexp14a=tone.wav", "AMB1.wav=tone.wav", "-o", new]));
        let new_path = saved.folder.path().join(new);
        succeed(
            retromedia("replace", &new_path)
                .args([&format!("{added}=tone.wav"), "--add", "-f", "-o", new])
                .current_dir(saved.folder.path()),
        );
        for name in ["gexp14a", "amb1"] {
            assert_eq!(kind_of(&new_path, name), kind_of(&saved.path, name));
            assert_has_tone(&new_path, name);
        }
        assert_has_tone(&new_path, "extra");
        let untouched = |path| extracted(path, &["--entry", "vgisela"]).into_values().collect::<Vec<_>>();
        assert_eq!(untouched(&new_path), untouched(&saved.path));
    }
}

#[test]
fn an_added_sound_gets_the_format_of_its_name() {
    let saved = Saved::new(case("plain.mix"));
    put_tone(&saved);
    succeed(&mut replace(&saved, &["NEW.V01=tone.wav", "KEPT.WAV=tone.wav", "--add", "-o", "b.mix"]));
    let new = saved.folder.path().join("b.mix");
    assert_eq!(kind_of(&new, "new.v01"), "Westwood AUD: IMA ADPCM, 48000 Hz, 2 channels");
    assert_has_tone(&new, "new.v01");
    assert!(extracted(&new, &[])["kept.wav"] == std::fs::read(saved.folder.path().join("tone.wav")).unwrap());
}

#[test]
fn a_file_in_the_members_own_format_is_stored_as_it_is() {
    let (saved, sound) = (Saved::new(case("dune.pak")), aud::ima(900, 2, 8000, 3).bytes);
    saved.put_beside("new.aud", &sound);
    let output = succeed(&mut replace(&saved, &["C.AUD=new.aud", "B.TXT=new.aud", "-o", "b.pak"]));
    assert!(text(&output.stderr).contains("and is now IMA ADPCM, 8000 Hz, 2 channels"), "{output:?}");
    let members = extracted(&saved.folder.path().join("b.pak"), &[]);
    assert!(members["C.AUD"] == sound && members["B.TXT"] == sound);
}

#[test]
fn a_change_that_cannot_be_made_says_why_and_writes_nothing() {
    let mut members: Vec<_> =
        ["ws.aud", "looped.as4", "version2.vqa", "little.bnk"].map(|name| (name, case(name).bytes.clone())).into();
    members.extend([("one/a.voc", voc::plain(99).bytes), ("two/a.voc", voc::plain(99).bytes)]);
    let saved = Saved::new(&file("a.viv", "", big::file(&members)));
    put_tone(&saved);
    saved.put_beside("notes.txt", "Remember the milk");
    for (changes, cause) in [
        (&["ws.aud=tone.wav"][..], "Westwood WS-ADPCM"),
        (&["looped.as4=tone.wav"], "there is no encoder"),
        (&["version2.vqa=tone.wav"], "there is no encoder"),
        (&["little.bnk=tone.wav"], "there is no encoder"),
        (&["one/a.voc=notes.txt"], "--raw"),
        (&["one/a.voc=lost.wav"], "lost.wav"),
        (&["a.voc=tone.wav"], "both one/a.voc and two/a.voc"),
        (&["b.voc=tone.wav"], "--add"),
        (&["one/a.voc=tone.wav", "ONE\\A.VOC=tone.wav"], "twice"),
    ] {
        let output = replace(&saved, &[changes, &["-o", "b.viv"]].concat()).output().unwrap();
        assert!(output.status.code() == Some(1) && text(&output.stderr).contains(cause), "{changes:?}: {output:?}");
    }
    assert_eq!(files_in(saved.folder.path()), ["a.viv", "notes.txt", "tone.wav"]);
}

#[test]
fn it_says_that_a_signature_no_longer_fits() {
    let saved = Saved::new(case("arma.pbo"));
    saved.put_beside("arma.pbo.author.bisign", "signed");
    let output = succeed(&mut replace(&saved, &["config.cpp=arma.pbo.author.bisign", "-o", "b.pbo"]));
    assert!(text(&output.stderr).contains("arma.pbo.author.bisign does not fit"));
}
