// SPDX-License-Identifier: MPL-2.0

//! Divides an open file into jobs, each of which writes one output.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gstretromedia::media::{File, Options, Sound};
use gstretromedia::playback::{Contents, Player};

use super::names;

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
/// `is_member` says that the player has one entry of the file.
pub fn jobs(player: Player, base: &Path, is_member: bool) -> Jobs<'_, Result<Job, Failure>> {
    let films = player.films().to_vec();
    let film_bytes = |film: &File| film.source.size().unwrap_or(0) as f64;
    let sound_bytes: f64 = player.chapters().iter().map(|chapter| rough_bytes(&chapter.sound)).sum();
    let all_films: f64 = films.iter().map(film_bytes).sum();
    let total = (sound_bytes + all_films).max(1.0);

    let own = timeline_jobs(player, base, is_member, 1.0 - all_films / total).map(Ok);
    let of_films = films.into_iter().flat_map(move |film| -> Jobs<_> {
        let options = Options::default();
        match film.open_member(&options).and_then(|media| Player::new(&film.source, media, &options)) {
            Ok(player) => {
                let jobs = timeline_jobs(player, base, true, film_bytes(&film) / total);
                Box::new(jobs.map(move |job| Ok(Job { member: Some(film.name.clone()), ..job })))
            }
            Err(error) => Box::new(std::iter::once(Err(Failure { member: film.name, error: error.into() }))),
        }
    });
    Box::new(own.chain(of_films))
}

/// Only for the progress bar.
fn rough_bytes(sound: &Sound) -> f64 {
    let seconds = sound.length.unwrap_or_default().time.seconds();
    1.0 + seconds * f64::from(sound.bitrate.unwrap_or(sound.spec.rate)) / 8.0
}

fn timeline_jobs(player: Player, base: &Path, is_member: bool, fraction: f64) -> Jobs<'_, Job> {
    let contents = Arc::new(player.contents());
    let own_stem = match &contents.metadata.title {
        Some(title) if is_member => base.join(names::inside(title)),
        _ => base.to_owned(),
    };
    if contents.video.is_some() {
        return Box::new(std::iter::once(Job {
            work: Work::Film(player.into()),
            stem: own_stem,
            member: None,
            fraction,
        }));
    }
    if contents.films.is_empty() && matches!(&contents.chapters[..], [only] if only.title() == "1") {
        let work = Work::Sound { contents, index: 0 };
        return Box::new(std::iter::once(Job { work, stem: own_stem, member: None, fraction }));
    }

    let count = contents.chapters.len();
    let total: f64 = contents.chapters.iter().map(|chapter| rough_bytes(&chapter.sound)).sum();
    Box::new((0..count).map(move |index| {
        let chapter = &contents.chapters[index];
        let title = chapter.title();
        let stem = if title == chapter.number.to_string() {
            base.join(format!("{title:0>width$}", width = count.to_string().len()))
        } else {
            base.join(names::inside(&title))
        };
        let fraction = fraction * rough_bytes(&chapter.sound) / total;
        Job { work: Work::Sound { contents: contents.clone(), index }, stem, member: Some(title), fraction }
    }))
}
