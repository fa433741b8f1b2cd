// SPDX-License-Identifier: MPL-2.0

//! What file managers make of our files and of their namesakes.

use std::path::Path;
use std::process::Command;

use retromedia_fixtures::{be32, bytes, padded};

use crate::support::for_cases;
use crate::support::processes::{project, succeed, text};

fn with_mime_package() -> tempfile::TempDir {
    let data = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(data.path().join("mime/packages")).unwrap();
    std::fs::copy(project().join("data/retromedia.xml"), data.path().join("mime/packages/retromedia.xml")).unwrap();
    succeed(Command::new("update-mime-database").arg(data.path().join("mime")).env("PKGSYSTEM_ENABLE_FSYNC", "0"));
    data
}

fn type_of(data: &Path, name: &str, bytes: &[u8]) -> String {
    attribute(data, name, bytes, "content-type")
}

fn attribute(data: &Path, name: &str, bytes: &[u8], attribute: &str) -> String {
    std::fs::write(data.join(name), bytes).unwrap();
    let info = succeed(
        Command::new("gio")
            .args(["info", &format!("--attributes=standard::{attribute}")])
            .arg(data.join(name))
            .env("XDG_DATA_HOME", data),
    );
    text(&info.stdout).split_whitespace().last().unwrap().into()
}

fn listed_types(file: &str) -> Vec<String> {
    let entry = std::fs::read_to_string(project().join("data").join(file)).unwrap();
    entry.lines().find_map(|line| line.strip_prefix("MimeType=")).unwrap().split(';').map(str::to_owned).collect()
}

#[test]
fn our_files_get_a_type_that_opens_in_totem() {
    succeed(Command::new("desktop-file-validate").arg(project().join("data/retromedia-totem.desktop")));
    let (data, opened, thumbnailed) =
        (with_mime_package(), listed_types("retromedia-totem.desktop"), listed_types("retromedia.thumbnailer"));
    // These have no signature, and an extension that much else uses.
    let is_anonymous = |name: &str| matches!(name, "plain.aud" | "dune.pak" | "fan.pak" | "malcolm.tlk" | "buried.bin");
    let is_disc = |name: &str| matches!(name, "joliet.iso" | "mode2.img");
    for_cases(
        // A volume that begins with a WAV is shown as one.
        |case| !is_anonymous(&case.name) && !is_disc(&case.name) && case.name != "waves.sfx",
        |case| {
            let found = type_of(data.path(), &case.name.to_uppercase(), &case.bytes);
            assert!(opened.contains(&found), "it is {found}");
            // Totem's own thumbnailer lists FLIC.
            assert_eq!(
                thumbnailed.contains(&found) || found == "video/x-flic",
                case.pictures.is_some() || case.name == "speech.vmd",
                "it is {found}"
            );
        },
    );
}

#[test]
fn totem_does_not_take_a_patch_for_an_image_by_its_name() {
    assert_eq!(attribute(with_mime_package().path(), "piano.pat", b"GF1", "fast-content-type"), "audio/x-gravis-pat");
}

#[test]
fn namesakes_keep_their_types() {
    let (with, without) = (with_mime_package(), tempfile::tempdir().unwrap());
    let namesakes = [
        ("film.asf", padded(b"\x30\x26\xB2\x75\x8E\x66\xCF\x11\xA6\xD9\0\xAA\0\x62\xCE\x6C", 200)),
        ("unknown.asf", vec![7; 200]),
        ("wood.pat", bytes![[29, 1, 1, 1, 1].map(be32), b"GPATwood\0", 9_u8]),
        ("setup.iss", b"[Setup]\nAppName=Example\n".to_vec()),
        ("token.sol", b"pragma solidity ^0.8.0;\ncontract Token {}\n".to_vec()),
        ("other.aud", vec![7; 200]),
    ];
    for (name, bytes) in namesakes {
        let found = type_of(with.path(), name, &bytes);
        assert_eq!(found, type_of(without.path(), name, &bytes), "{name}");
        assert!(!listed_types("retromedia-totem.desktop").contains(&found), "{name} is {found}");
    }
}
