// SPDX-License-Identifier: MPL-2.0

//! What the tests share.

pub mod command;
mod output;
pub mod processes;
mod run;
pub mod server;
pub mod signal;

use std::path::PathBuf;
use std::sync::Once;

use gst::glib;
use once_cell::sync::Lazy;
use retromedia_fixtures::Case;
use retromedia_fixtures::protracker::module::Module;

pub use self::output::Output;
pub use self::run::{PULL, PUSH, Run};

pub static CASES: Lazy<Vec<Case>> = Lazy::new(retromedia_fixtures::all);

pub fn init() {
    static INIT: Once = Once::new();
    INIT.call_once(|| {
        gst::init().unwrap();
        gstretromedia::plugin_register_static().unwrap();
        glib::log_set_always_fatal(glib::LogLevels::LEVEL_CRITICAL);
    });
}

pub fn case(name: &str) -> &'static Case {
    CASES.iter().find(|case| case.name == name).unwrap_or_else(|| panic!("no case is called {name}"))
}

/// Runs `test` on each case that `applies` to. The last name printed is that of a failing one.
pub fn for_cases(applies: impl Fn(&Case) -> bool, test: impl Fn(&Case)) {
    let tested = CASES.iter().filter(|case| applies(case)).inspect(|case| println!("{}", case.name)).map(test).count();
    assert!(tested > 0);
}

pub fn for_all_cases(test: impl Fn(&Case)) {
    for_cases(|_| true, test);
}

/// The first case of each element, for tests that are too slow for all.
pub fn is_first_of_element(case: &Case) -> bool {
    CASES.iter().find(|other| other.element == case.element).is_some_and(|first| first.name == case.name)
}

pub fn file(name: &str, element: &'static str, bytes: Vec<u8>) -> Case {
    Case { sounds: None, ..Case::new(name, element, bytes, vec![]) }
}

pub fn ms(milliseconds: u64) -> gst::ClockTime {
    gst::ClockTime::from_mseconds(milliseconds)
}

/// A case on disk, until this is dropped.
pub struct Saved {
    pub folder: tempfile::TempDir,
    pub path: PathBuf,
}

impl Saved {
    pub fn new(case: &Case) -> Self {
        let saved = Self { folder: tempfile::tempdir().unwrap(), path: PathBuf::new() };
        Self { path: saved.put_beside(&case.name, &case.bytes), ..saved }
    }

    /// Writes another file into the same folder.
    pub fn put_beside(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(&path, bytes)).unwrap();
        path
    }

    pub fn uri(&self) -> String {
        glib::filename_to_uri(&self.path, None).unwrap().into()
    }
}

/// As `assert_eq`, without printing megabytes.
#[track_caller]
pub fn assert_same<T: PartialEq>(got: &[T], expected: &[T]) {
    let first_difference = got.iter().zip(expected).position(|(got, expected)| got != expected);
    assert_eq!((got.len(), first_difference), (expected.len(), None), "length and first difference");
}

/// The case's pictures only decide that there is a sink for them.
pub fn video(element: &'static str, bytes: Vec<u8>) -> Case {
    Case { pictures: case("silent.vqa").pictures.clone(), ..Case::new("video", element, bytes, vec![]) }
}

pub fn pictures_only(element: &'static str, bytes: Vec<u8>) -> Case {
    Case { name: "video".into(), element, bytes, ..case("rings.fli").clone() }
}

pub fn assert_plays_everywhere(case: &Case) {
    for run in [Run::new(case, PULL, ""), Run::new(case, PUSH, ""), Run::player("playbin", case)] {
        run.finish().assert_matches(case);
    }
}

pub fn song(module: &Module) -> Case {
    file("a.mod", "moddec", module.bytes())
}
