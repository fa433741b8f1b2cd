// SPDX-License-Identifier: MPL-2.0

//! Divides an open file into jobs, each of which writes one output.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gstretromedia::media::{File, Name, Options, Sound};
use gstretromedia::playback::{Contents, Player};

use crate::batch::names;

/// Of the work on a film, how much is the pictures'.
const FILM_SHARE: f64 = 0.99;

pub enum Work {
    Sound { contents: Arc<Contents>, index: usize },
    Film(Box<Player>),
}

pub struct Job {
    pub work: Work,
    /// Of the output, without its extension.
    pub stem: PathBuf,
    /// For messages. `None` if it is all of the input.
    pub member: Option<String>,
    /// It has a real name, and `stem` is the stored one.
    pub has_unused_name: bool,
    /// Its fraction of the input, roughly.
    pub fraction: f64,
}

/// A film of an archive that would not open.
pub struct Failure {
    pub member: String,
    pub error: anyhow::Error,
}

type Jobs<'a, T> = Box<dyn Iterator<Item = T> + Send + 'a>;

/// The sounds, and then the films. A film is opened only when its turn comes.
///
/// The outputs are `base` itself, or go into the folder `base` if they have names of their own.
pub fn jobs(player: Player, base: &Path, wants_real_names: bool) -> Jobs<'_, Result<Job, Failure>> {
    // No release has written a disc's sounds under other names.
    let uses_real_names = wants_real_names || player.contents().metadata.is_disc;
    let films = player.films().to_vec();
    let film_bytes = |film: &File| film.source.size().unwrap_or(0) as f64;
    let sound_bytes: f64 = player.chapters().iter().map(|chapter| rough_bytes(&chapter.sound)).sum();
    let all_films: f64 = films.iter().map(film_bytes).sum();
    let total = (sound_bytes + all_films).max(1.0);

    let own = timeline_jobs(player, base, uses_real_names, 1.0 - all_films / total).map(Ok);
    let of_films = films.into_iter().flat_map(move |film| -> Jobs<_> {
        let options = Options::default();
        match film.open_member(&options).and_then(|media| Player::new(&film.source, media, &options)) {
            Ok(player) => {
                let jobs = timeline_jobs(player, base, uses_real_names, film_bytes(&film) / total);
                Box::new(jobs.map(move |job| Ok(Job { member: film.name.real.clone(), ..job })))
            }
            Err(error) => Box::new(std::iter::once(Err(Failure { member: film.title().into(), error: error.into() }))),
        }
    });
    Box::new(own.chain(of_films))
}

/// Only for the progress bar.
fn rough_bytes(sound: &Sound) -> f64 {
    let seconds = sound.length.unwrap_or_default().time.seconds();
    1.0 + seconds * f64::from(sound.bitrate.unwrap_or(sound.spec.rate)) / 8.0
}

fn timeline_jobs(player: Player, base: &Path, uses_real_names: bool, fraction: f64) -> Jobs<'_, Job> {
    let contents = Arc::new(player.contents());
    let used = move |name: &Name| if uses_real_names { name.real.clone() } else { name.stored.clone() };
    let is_unused = move |name: &Name| !uses_real_names && name.is_looked_up();

    let is_lone_sound = contents.films.is_empty()
        && matches!(&contents.chapters[..], [only] if used(&only.sound.name).is_none_or(|name| name == "1"));
    let entry = contents.metadata.entry.as_ref();
    let stem = entry.and_then(used).map_or(base.to_owned(), |name| base.join(names::inside(&name)));
    let has_unused_name = entry.or(contents.chapters.first().map(|only| &only.sound.name)).is_some_and(is_unused);
    let whole = |work, fraction| Job { work, stem: stem.clone(), member: None, has_unused_name, fraction };

    // A film's sound also gets a file of its own.
    let (film, fraction) = match contents.video {
        Some(_) => (Some(whole(Work::Film(player.into()), FILM_SHARE * fraction)), (1.0 - FILM_SHARE) * fraction),
        None => (None, fraction),
    };
    if is_lone_sound {
        let sound = whole(Work::Sound { contents: contents.clone(), index: 0 }, fraction);
        return Box::new(film.into_iter().chain([sound]));
    }

    let count = contents.chapters.len();
    let total: f64 = contents.chapters.iter().map(|chapter| rough_bytes(&chapter.sound)).sum();
    Box::new(film.into_iter().chain((0..count).map(move |index| {
        let (chapter, name) = (&contents.chapters[index], &contents.chapters[index].sound.name);
        let relative = match used(name) {
            Some(title) if name.is_title => names::title(&title),
            Some(path) if path != chapter.number.to_string() => names::inside(&path),
            _ => format!("{:0width$}", chapter.number, width = count.to_string().len()).into(),
        };
        Job {
            work: Work::Sound { contents: contents.clone(), index },
            stem: base.join(relative),
            member: Some(chapter.title()),
            has_unused_name: is_unused(name),
            fraction: fraction * rough_bytes(&chapter.sound) / total,
        }
    })))
}
