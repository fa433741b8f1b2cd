// SPDX-License-Identifier: MPL-2.0

//! Finds and loads the SoundFont.

use std::env;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use once_cell::sync::OnceCell;
use rustysynth::SoundFont;

use crate::codecs::audio::guard::guarded;
use crate::error::{Error, Result};
use crate::log;

const VARIABLE: &str = "RETROMEDIA_SOUNDFONT";
const HOW_TO_GET_ONE: &str = if cfg!(windows) {
    "Download one, such as GeneralUser GS from schristiancollins.com, and put it into share\\soundfonts beside bin"
} else {
    "Install one, such as the package timgm6mb-soundfont"
};
/// Within a data folder, as Debian and Fedora have them.
const DEFAULTS: [(&str, &str); 2] = [("sounds/sf2", "default-GM.sf2"), ("soundfonts", "default.sf2")];

/// It is loaded once, when the first song plays.
#[derive(Default)]
pub struct Font {
    chosen: Option<PathBuf>,
    loaded: OnceCell<Result<Arc<SoundFont>>>,
}

impl std::fmt::Debug for Font {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.chosen.fmt(formatter)
    }
}

impl Font {
    /// Without a path, it is the system's.
    pub fn new(chosen: Option<PathBuf>) -> Self {
        Self { chosen, loaded: OnceCell::new() }
    }

    /// Its path, or an error that says how to get one.
    pub fn find(&self) -> Result<PathBuf> {
        let of_variable = || env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
        match self.chosen.clone().or_else(of_variable) {
            Some(path) if path.is_file() => Ok(path),
            Some(path) => Err(Error::NotFound(format!("The sound font {} is not a file", path.display()))),
            None => data_folders().iter().find_map(|folder| installed_in(folder)).ok_or_else(|| {
                Error::NotFound(format!(
                    "Songs need a sound font, and none was found. {HOW_TO_GET_ONE}, or name an SF2 file with \"soundfont\" or {VARIABLE}"
                ))
            }),
        }
    }

    pub(super) fn load(&self) -> Result<&Arc<SoundFont>> {
        let load = || {
            let path = self.find()?;
            log::debug!("Loading the sound font {}", path.display());
            let read = || {
                let file = File::open(&path).map_err(|error| error.to_string())?;
                guarded(|| SoundFont::new(&mut BufReader::new(file)))
            };
            read().map(Arc::new).map_err(|why| {
                Error::NotFound(format!("The sound font {} cannot be read as SF2: {why}", path.display()))
            })
        };
        self.loaded.get_or_init(load).as_ref().map_err(Error::clone)
    }
}

/// By the XDG base directory specification. On Windows it is `share`, beside the program's own folder.
fn data_folders() -> Vec<PathBuf> {
    if cfg!(windows) {
        return env::current_exe()
            .iter()
            .filter_map(|program| Some(program.parent()?.with_file_name("share")))
            .collect();
    }
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let own = variable("XDG_DATA_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/share")));
    let shared = match variable("XDG_DATA_DIRS") {
        Some(list) => env::split_paths(&list).collect(),
        None => vec!["/usr/local/share".into(), "/usr/share".into()],
    };
    own.into_iter().chain(shared).collect()
}

fn installed_in(data: &Path) -> Option<PathBuf> {
    let first_in = |folder: PathBuf| {
        let paths = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        paths
            .filter(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case("sf2")) && path.is_file())
            .min()
    };
    let default = DEFAULTS.iter().map(|(folder, name)| data.join(folder).join(name)).find(|path| path.is_file());
    default.or_else(|| DEFAULTS.iter().find_map(|(folder, _)| first_in(data.join(folder))))
}
