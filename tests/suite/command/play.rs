// SPDX-License-Identifier: MPL-2.0

//! `retromedia play`.

use retromedia_fixtures::ea::big;
use retromedia_fixtures::westwood::aud;

use super::shell::Terminal;
use crate::support::command::retromedia;
use crate::support::processes::{succeed, text, with_plugin};
use crate::support::{Saved, case, file};

#[test]
fn play_decodes_the_chosen_entry_and_its_loops() {
    let saved = Saved::new(case("little.bnk"));
    let mut play = retromedia("play", &saved.path);
    play.args(["--entry", "1", "--loops", "1"]).env("GST_PLUGIN_FEATURE_RANK", "fakeaudiosink:MAX");
    assert!(text(&succeed(&mut play).stdout).contains("Decoded 5900 sample frames"));
}

#[test]
fn it_runs_beside_an_installed_plugin_that_the_registry_has_just_loaded() {
    let saved = Saved::new(case("old.sol"));
    let mut command = with_plugin(env!("CARGO_BIN_EXE_retromedia"));
    command.env("GST_REGISTRY_FORK", "no").env("GST_REGISTRY", saved.folder.path().join("registry"));
    // Other plugins may raise criticals of their own when they are scanned.
    command.env_remove("G_DEBUG").env("GST_PLUGIN_FEATURE_RANK", "fakeaudiosink:MAX");
    assert!(text(&succeed(command.arg("play").arg(&saved.path)).stdout).contains("Decoded 14000 sample frames"));
}

#[test]
fn without_a_sound_device_it_says_so_in_plain_words() {
    let saved = Saved::new(&aud::ima(500, 1, 22050, 1));
    let mut play = retromedia("play", &saved.path);
    // The only sink left is one whose server cannot exist.
    let others = ["alsasink", "osssink", "oss4sink", "jackaudiosink", "pipewiresink", "openalsink"];
    play.env("GST_PLUGIN_FEATURE_RANK", others.map(|sink| format!("{sink}:NONE")).join(","));
    play.env("PULSE_SERVER", format!("unix:{}", saved.folder.path().join("no-server").display()));
    let complaints = text(&succeed(&mut play).stderr);
    assert!(complaints.contains("No sound device was found") && !complaints.contains("Failed"), "{complaints}");
}

#[test]
fn on_a_terminal_it_shows_where_it_is_and_obeys_keys() {
    let half_a_minute = aud::ima(30 * 4000, 1, 4000, 1).bytes;
    let members = ["one.aud", "two.aud", "three.aud"].map(|name| (name, half_a_minute.clone()));
    let saved = Saved::new(&file("a.viv", "", big::file(&members)));
    let mut terminal = Terminal::new(r#"exec "$PROGRAM" play "$FILE""#, &saved);

    terminal.wait_for("0:01.");
    terminal.wait_for(" / 1:30.0  sound 1 of 3: one.aud");
    for (keys, expected) in [
        (" ", "paused"),
        ("n", "0:30.0 / 1:30.0  paused  sound 2 of 3: two.aud"),
        ("n", "1:00.0 / 1:30.0  paused  sound 3 of 3: three.aud"),
        ("\x1b[D", "0:55.0 / 1:30.0  paused  sound 2 of 3"),
        ("p", "0:30.0 / 1:30.0  paused  sound 2 of 3"),
        ("p", "0:00.0 / 1:30.0  paused  sound 1 of 3"),
        ("\x1b[A", "1:00.0 / 1:30.0  paused"),
        (" ", "1:01."),
        ("q", "Decoded"),
    ] {
        terminal.press(keys);
        terminal.wait_for(expected);
    }
    assert!(terminal.0.wait().unwrap().success());
}

fn folder_of_two(seconds: usize) -> Saved {
    let sound = |seconds: usize| aud::ima(seconds * 4000, 1, 4000, 1).bytes;
    let mut saved = Saved::new(&file("1.aud", "", sound(seconds)));
    saved.put_beside("2.txt", "Insert disc 2");
    saved.put_beside("3.aud", sound(2 * seconds));
    saved.path = saved.folder.path().into();
    saved
}

#[test]
fn play_goes_through_a_folder_and_past_a_file_that_fails() {
    let saved = folder_of_two(1);
    let mut play = retromedia("play", &saved.path.join("2.txt"));
    let output = play.arg(&saved.path).env("GST_PLUGIN_FEATURE_RANK", "fakeaudiosink:MAX").output().unwrap();
    let counts: Vec<_> =
        text(&output.stdout).lines().filter_map(|line| line.strip_prefix("Decoded ").map(String::from)).collect();
    assert_eq!(counts, ["4000 sample frames.", "8000 sample frames."]);
    assert_eq!((output.status.code(), text(&output.stderr).matches("2.txt").count()), (Some(1), 1));
}

#[test]
fn n_and_p_move_among_files() {
    let saved = folder_of_two(50);
    let mut terminal = Terminal::new(r#"exec "$PROGRAM" play "$FILE""#, &saved);
    // Paused, so that a busy machine cannot take "p" past the start.
    for (keys, expected) in [("", " / 0:50.0"), ("n", " / 1:40.0"), (" \x1B[Bp", " / 0:50.0"), ("q", "Decoded")] {
        terminal.press(keys);
        terminal.wait_for(expected);
    }
    assert!(terminal.0.wait().unwrap().success());
}
