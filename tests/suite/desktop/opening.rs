// SPDX-License-Identifier: MPL-2.0

//! A double-click, through GLib, with scripts that stand in for the players and terminals.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use retromedia_fixtures::interplay::mve;

use crate::support::command::retromedia;
use crate::support::processes::{project, succeed, text};
use crate::support::{Saved, case, file};

/// Scripts that print their own names and their arguments.
fn stand_ins(saved: &Saved, programs: &[&str]) -> PathBuf {
    for program in programs {
        let script = saved.put_beside(&format!("bin/{program}"), format!("#!/bin/sh\necho {program} \"$@\"\n"));
        fs::set_permissions(script, fs::Permissions::from_mode(0o755)).unwrap();
    }
    saved.folder.path().join("bin")
}

fn open_with(saved: &Saved, programs: &[&str]) -> String {
    let mut command = retromedia("open", &saved.path);
    // Where there is no device, a sink's warning is no fault.
    command.env("PATH", stand_ins(saved, programs)).env_remove("G_DEBUG").stdin(Stdio::null());
    let printed = text(&succeed(&mut command).stdout);
    printed.replace(saved.path.to_str().unwrap(), "FILE").replace(env!("CARGO_BIN_EXE_retromedia"), "retromedia")
}

#[test]
fn it_takes_whichever_player_is_there_and_else_plays_by_itself() {
    let open = |programs: &[&str]| open_with(&Saved::new(case("car.viv")), programs);
    for player in ["totem", "showtime", "clapper", "parole"] {
        assert_eq!(open(&[player, "xterm"]), format!("{player} file://FILE\n"));
    }
    assert_eq!(open(&["parole", "showtime"]), "showtime file://FILE\n");
    assert_eq!(open(&["xterm"]), "xterm -e retromedia play FILE\n");
    assert!(open_with(&Saved::new(case("xa.asf")), &[]).contains("Decoded 14000 sample frames"));
}

#[test]
fn what_no_player_would_play_is_played_by_the_command() {
    let video = || mve::file(8, 8, false, &mve::frames(8, 8, 2, false));
    let library = Saved::new(&file("videos.mvl", "", mve::mvl(&[("A.MVE", video()), ("B.MVE", video())])));
    assert_eq!(open_with(&library, &["totem"]).matches("Decoded 2 pictures").count(), 2);
    assert_eq!(open_with(&Saved::new(case("joliet.iso")), &["totem", "xterm"]), "xterm -e retromedia play FILE\n");
}

/// As meson does.
fn install(folder: &Path, command: &Path, scope: &str, system: &Path) {
    let applications = folder.join("applications");
    fs::create_dir_all(&applications).unwrap();
    for name in ["retromedia.desktop", "zz-retromedia.desktop"] {
        let mut entry = Command::new(project().join("build-aux/desktop-entry"));
        entry.arg(project().join("data").join(name)).arg(command).arg(scope).env("XDG_DATA_DIRS", system);
        fs::write(applications.join(name), succeed(&mut entry).stdout).unwrap();
        succeed(Command::new("desktop-file-validate").arg(applications.join(name)));
    }
    succeed(Command::new("update-desktop-database").arg(applications));
}

#[test]
fn it_becomes_the_default_only_where_there_is_no_other() {
    for (scope, destination) in [("--for-all", "system"), ("--for-one-user", "home")] {
        let saved = Saved::new(case("xa.asf"));
        let (system, home) = (saved.folder.path().join("system"), saved.folder.path().join("home"));
        let rival = "[Desktop Entry]\nType=Application\nName=X\nExec=true %f\nMimeType=audio/x-mod;\n";
        saved.put_beside("system/applications/xmp.desktop", rival);
        succeed(Command::new("update-desktop-database").arg(system.join("applications")));
        let command = stand_ins(&saved, &["retro media"]).join("retro media");
        install(&saved.folder.path().join(destination), &command, scope, &system);

        let gio = |arguments: &[&str]| {
            let mut gio = Command::new("gio");
            gio.args(arguments).env("XDG_DATA_HOME", &home).env("XDG_DATA_DIRS", &system).env("XDG_CONFIG_HOME", &home);
            text(&succeed(&mut gio).stdout)
        };
        for (name, entry) in
            [("audio/x-ea-asf", "retromedia"), ("audio/x-voc", "zz-retromedia"), ("audio/x-mod", "xmp")]
        {
            let default = gio(&["mime", name]).lines().next().unwrap().to_owned();
            assert!(default.ends_with(&format!(": {entry}.desktop")), "{scope}: {default}");
        }
        let entry = saved.folder.path().join(destination).join("applications/retromedia.desktop");
        let path = saved.path.to_str().unwrap();
        assert_eq!(gio(&["launch", entry.to_str().unwrap(), path]), format!("retro media open {path}\n"));
    }
}
