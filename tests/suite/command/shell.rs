// SPDX-License-Identifier: MPL-2.0

//! The command among signals, job control, and terminals that go away.

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use retromedia_fixtures::long;
use retromedia_fixtures::westwood::aud;

use crate::support::command::files_in;
use crate::support::processes::{succeed, text};
use crate::support::{Saved, file};

/// A shell script on a pseudo-terminal, in the folder of a file. It has `$PROGRAM` and `$FILE`.
pub struct Terminal(pub Child);

impl Terminal {
    pub fn new(script: &str, saved: &Saved) -> Self {
        let mut command = Command::new("script");
        command.args([
            "--quiet",
            "--return",
            "--command",
            r#"exec timeout --foreground 60 bash -c "$SCRIPT""#,
            "/dev/null",
        ]);
        command.env("SCRIPT", script).env("SHELL", "/bin/sh").current_dir(saved.folder.path());
        command.env("PROGRAM", env!("CARGO_BIN_EXE_retromedia")).env("FILE", &saved.path);
        command.env("GST_PLUGIN_FEATURE_RANK", "fakeaudiosink:MAX");
        Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    pub fn press(&mut self, keys: &str) {
        self.0.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    pub fn wait_for(&mut self, expected: &str) {
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(expected.as_bytes()) {
            assert!(self.0.stdout.as_mut().unwrap().read_exact(&mut byte).is_ok(), "{} lacks {expected}", text(&shown));
            shown.extend(byte);
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // It has mostly ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn sound(seconds: usize) -> Saved {
    Saved::new(&file("a.aud", "", aud::ima(seconds * 4000, 1, 4000, 1).bytes))
}

#[track_caller]
fn wait_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn play_runs_in_the_background_and_under_timeout() {
    let script = r#"set -m; "$PROGRAM" play "$FILE" & wait $!; echo "first $?"
        set +m; timeout 1 "$PROGRAM" play "$FILE" --loops -1; echo "second $?""#;
    let saved = sound(1);
    let mut terminal = Terminal::new(script, &saved);
    terminal.wait_for("first 0");
    terminal.wait_for("second 124");
}

#[test]
fn ctrl_z_suspends_and_half_a_sequence_does_not_freeze() {
    let saved = sound(100);
    let mut terminal = Terminal::new(r#"set -m; "$PROGRAM" play "$FILE"; echo suspended; fg; stty -a"#, &saved);
    terminal.wait_for(" / 1:40.0");
    terminal.press("\x1A");
    terminal.wait_for("suspended");
    terminal.wait_for(" / 1:40.0");
    terminal.press("\x1B[");
    terminal.wait_for("0:02.");
    terminal.press("q");
    terminal.wait_for("Decoded");
    terminal.wait_for(" icanon");
}

#[test]
fn ctrl_c_ends_a_shells_loop() {
    let saved = sound(100);
    let script = r#"for round in 1 2; do touch "round $round"; "$PROGRAM" play "$FILE"; done"#;
    let mut terminal = Terminal::new(script, &saved);
    terminal.wait_for(" / 1:40.0");
    terminal.press("\x03");
    assert_eq!(terminal.0.wait().unwrap().code(), Some(130));
    assert_eq!(files_in(saved.folder.path()), ["a.aud", "round 1"]);
}

#[test]
fn play_ends_when_its_terminal_has_gone_even_without_a_hang_up() {
    let saved = sound(100);
    let mut terminal = Terminal::new(r#"trap "" HUP; "$PROGRAM" play "$FILE" --loops -1; touch ended"#, &saved);
    terminal.wait_for("0:01.");
    drop(terminal);
    wait_until(|| saved.folder.path().join("ended").exists());
}

/// Sends `signals` to a long conversion once it has begun to write.
fn signalled(wrapper: &str, signals: &str) -> (Option<i32>, Vec<String>) {
    let saved = Saved::new(&file("long.mod", "", long::song(900)));
    let out = saved.folder.path().join("out");
    let mut command = Command::new(wrapper);
    command.args([env!("CARGO_BIN_EXE_retromedia"), "convert", "long.mod", "-o", "out", "--to", "ogg"]);
    let mut child =
        command.current_dir(saved.folder.path()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| out.exists() && !files_in(&out).is_empty());
    succeed(Command::new("sh").arg("-c").arg(format!("for name in {signals}; do kill -$name {}; done", child.id())));
    (child.wait().unwrap().signal(), files_in(&out))
}

#[test]
fn a_signal_that_comes_twice_still_leaves_nothing_behind() {
    assert_eq!(signalled("env", "TERM TERM"), (Some(15), vec![]));
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    assert_eq!(signalled("nohup", "HUP TERM"), (Some(15), vec![]));
    assert_eq!(signalled("env", "HUP"), (Some(1), vec![]));
}
