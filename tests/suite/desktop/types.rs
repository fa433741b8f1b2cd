// SPDX-License-Identifier: MPL-2.0

//! The MIME package, as GLib reads it and as pyxdg does, which follows the specification's rule on weights.

use std::path::Path;
use std::process::Command;

use retromedia_fixtures::autodesk::flic;
use retromedia_fixtures::{Case, be32, bytes, padded, songs};
use tempfile::TempDir;

use super::listed_types;
use crate::support::processes::{project, succeed, text};
use crate::support::{CASES, case, file};

const STOCK: &str = "/usr/share/mime/packages/freedesktop.org.xml";

#[derive(Clone, Copy, Debug)]
enum Installed {
    Not,
    ForOneUser,
    ForAll,
}

struct Database {
    folder: TempDir,
    installed: Installed,
}

impl Database {
    fn new(installed: Installed) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let packages = folder.path().join("mime/packages");
        std::fs::create_dir_all(&packages).unwrap();
        if !matches!(installed, Installed::Not) {
            std::fs::copy(project().join("data/retromedia.xml"), packages.join("00-retromedia.xml")).unwrap();
        }
        if !matches!(installed, Installed::ForOneUser) {
            std::fs::copy(STOCK, packages.join("freedesktop.org.xml")).unwrap();
        }
        succeed(
            Command::new("update-mime-database").arg(folder.path().join("mime")).env("PKGSYSTEM_ENABLE_FSYNC", "0"),
        );
        Self { folder, installed }
    }

    fn ask(&self, program: &str, arguments: &[&str], files: &[(String, Vec<u8>)]) -> String {
        for (name, bytes) in files {
            std::fs::write(self.folder.path().join(name), bytes).unwrap();
        }
        let system =
            if let Installed::ForOneUser = self.installed { Path::new("/usr/share") } else { Path::new("/none") };
        let mut command = Command::new(program);
        command.args(arguments).args(files.iter().map(|(name, _)| name)).current_dir(&self.folder);
        text(&succeed(command.env("XDG_DATA_HOME", self.folder.path()).env("XDG_DATA_DIRS", system)).stdout)
    }

    fn by_glib(&self, attribute: &str, files: &[(String, Vec<u8>)]) -> Vec<String> {
        let attribute = format!("standard::{attribute}");
        let info = self.ask("gio", &["info", "--attributes", &attribute], files);
        info.lines().filter_map(|line| line.trim().strip_prefix(&format!("{attribute}: ")).map(Into::into)).collect()
    }

    fn by_pyxdg(&self, files: &[(String, Vec<u8>)]) -> Vec<String> {
        let program = "import sys, xdg.Mime\nfor name in sys.argv[1:]: print(xdg.Mime.get_type2(name))";
        self.ask("/usr/bin/python3", &["-c", program], files).lines().map(Into::into).collect()
    }

    fn by_both(&self, files: &[(String, Vec<u8>)]) -> Vec<(String, String)> {
        let types: Vec<_> = self.by_glib("content-type", files).into_iter().zip(self.by_pyxdg(files)).collect();
        assert_eq!(types.len(), files.len());
        types
    }
}

fn expected_type(case: &Case) -> Option<&'static str> {
    let extension = case.name.rsplit('.').next().unwrap();
    Some(match (case.element, extension) {
        // These have no signature, and an extension that much else uses.
        (_, "pak" | "tlk" | "bin") => return None,
        _ if matches!(&case.name[..], "plain.aud" | "eden.dat" | "master.dat") => return None,
        // A volume that begins with a WAV is shown as one, and disc images are for other programs.
        (_, "sfx" | "iso" | "img") => return None,
        // These belong to the games' editors and to archive managers.
        (_, "wad" | "grp" | "sow") => return None,
        ("smkdemux", _) => "video/vnd.radgamettools.smacker",
        ("binkdemux", _) => "video/vnd.radgamettools.bink",
        ("wsademux", _) => "video/x-westwood-wsa",
        ("robotdemux", _) => "video/x-sierra-robot",
        ("seqdemux", _) => "video/x-sierra-seq",
        ("acmdemux", _) => "audio/x-interplay-acm",
        ("gamemididec", "cat") => return None,
        ("gamemididec", _) => "audio/x-game-midi",
        ("eaasfdemux", _) if case.pictures.is_some() => "video/x-ea-film",
        ("eaasfdemux", _) => "audio/x-ea-asf",
        ("eabnkdemux", _) => "audio/x-ea-bnk",
        ("wwauddemux", _) => "audio/x-westwood-aud",
        ("wwvqademux", _) => "video/x-westwood-vqa",
        ("soldemux", _) => "audio/x-sierra-sol",
        ("vmddemux", _) => "video/x-sierra-vmd",
        ("mvedemux", _) => "video/x-mve",
        ("vocdemux", _) => "audio/x-voc",
        ("apcdemux", _) => "audio/x-cryo-apc",
        ("hnmdemux", _) => "video/x-cryo-hnm",
        ("zikdemux", _) => "audio/x-cryo-zik",
        ("issdemux", _) => "audio/x-funcom-iss",
        ("cmpdemux", _) => "audio/x-harvester-cmp",
        ("fstdemux", _) => "video/x-harvester-fst",
        ("wssdemux", _) => "audio/x-bohemia-wss",
        ("descentdemux", _) => "audio/x-descent-sounds",
        ("patdemux", _) => "audio/x-gravis-pat",
        ("flidec", _) => "video/x-flic",
        ("moddec", _) => "audio/x-mod",
        (_, "mix") => "application/x-westwood-mix",
        (_, "pbo") => "application/x-bohemia-pbo",
        (_, "viv") => "application/x-ea-big",
        (_, "bf") => "application/x-cryo-bf",
        (_, "big") => "application/x-cryo-big",
        (_, "xarc") => "application/x-funcom-xarc",
        (_, "dat") => "application/x-harvester-dat",
        (_, "hog") => "application/x-descent-hog",
        _ => panic!("{} needs a type", case.name),
    })
}

#[test]
fn each_of_our_files_gets_its_type() {
    let prefix = bytes![16_u32, 0xF100_u16, [0_u8; 10]];
    let pro_cel = bytes![case("rings.flc").bytes[..128], prefix, case("rings.flc").bytes[128..]];
    let cels = [Case { name: "pro.cel".into(), bytes: pro_cel, ..flic::cel() }, flic::cel()];
    let songs: Vec<_> = songs::all().into_iter().map(|(name, bytes)| file(name, "gamemididec", bytes)).collect();
    // `*.xmi` is an XML format's, and a name outranks the content.
    let songs = songs.iter().filter(|song| song.name != "tune.xmi");
    let cases: Vec<_> = CASES.iter().chain(&cels).chain(songs).filter(|case| expected_type(case).is_some()).collect();
    let files: Vec<_> = cases.iter().map(|case| (case.name.to_uppercase(), case.bytes.clone())).collect();
    for installed in [Installed::ForOneUser, Installed::ForAll] {
        for (case, (glib, pyxdg)) in cases.iter().zip(Database::new(installed).by_both(&files)) {
            assert_eq!([Some(&glib[..]), Some(&pyxdg[..])], [expected_type(case); 2], "{} {installed:?}", case.name);
        }
    }
}

#[test]
fn each_type_opens_and_has_a_thumbnail() {
    let package = std::fs::read_to_string(project().join("data/retromedia.xml")).unwrap();
    let (own, shared) = (listed_types("retromedia.desktop"), listed_types("zz-retromedia.desktop"));
    let (stock, thumbnailed) = (std::fs::read_to_string(STOCK).unwrap(), listed_types("retromedia.thumbnailer"));
    for definition in package.split("<mime-type type=\"").skip(1) {
        let name = definition.split('"').next().unwrap().to_owned();
        let is_rival = matches!(&name[..], "application/vnd.ms-asf" | "image/x-gimp-pat" | "video/vnd.vivo");
        let is_stock = stock.contains(&format!("type=\"{name}\""));
        assert_eq!((own.contains(&name), shared.contains(&name)), (!is_stock, is_stock && !is_rival), "{name}");
        // A sandbox hides the BAG beside an IDX.
        assert_eq!(thumbnailed.contains(&name), !is_rival && name != "application/x-westwood-idx", "{name}");
    }
}

#[test]
fn totem_does_not_take_a_patch_for_an_image_by_its_name() {
    for installed in [Installed::ForOneUser, Installed::ForAll] {
        let types = Database::new(installed).by_glib("fast-content-type", &[("piano.pat".into(), b"GF1".into())]);
        assert_eq!(types, ["audio/x-gravis-pat"], "{installed:?}");
    }
}

#[test]
fn namesakes_keep_their_types() {
    let namesakes = [
        ("video.asf", padded(b"\x30\x26\xB2\x75\x8E\x66\xCF\x11\xA6\xD9\0\xAA\0\x62\xCE\x6C", 200)),
        ("unknown.asf", vec![7; 200]),
        ("wood.pat", bytes![[29, 1, 1, 1, 1].map(be32), b"GPATwood\0", 9_u8]),
        ("clip.viv", padded(b"\0\x81\x20\r\nVersion:Vivo/2.00", 200)),
        ("setup.iss", b"[Setup]\nAppName=Example\n".to_vec()),
        ("token.sol", b"pragma solidity ^0.8.0;\ncontract Token {}\n".to_vec()),
        ("other.aud", vec![7; 200]),
    ]
    .map(|(name, bytes)| (name.to_owned(), bytes));
    let before = Database::new(Installed::Not).by_both(&namesakes);
    for installed in [Installed::ForOneUser, Installed::ForAll] {
        assert_eq!(Database::new(installed).by_both(&namesakes), before, "{installed:?}");
    }
}
