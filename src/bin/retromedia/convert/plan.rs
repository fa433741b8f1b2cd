// SPDX-License-Identifier: MPL-2.0

//! Divides an open file into jobs, each of which writes one output.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use retromedia_core::media::{File, Name, Options, Original, Sound};
use retromedia_core::playback::entry::Choice;
use retromedia_core::playback::{Contents, Player};
use retromedia_core::source::Source;

use super::entries::Chosen;
use super::sound::{Repetition, Target};
use super::stems::{Naming, Stems};
use super::video::VideoWishes;
use crate::left::Left;

/// A video takes about this many times the work of its sound.
const VIDEO_WEIGHT: f64 = 99.0;

pub enum Work {
    Sound {
        contents: Arc<Contents>,
        index: usize,
    },
    /// The sections of a MUS as one piece, since its loop runs through several.
    LoopedSections(Arc<Contents>),
    /// Its MIDI file.
    Song(Source),
    Video(Box<Player>),
    /// A sound that is in the wanted format already.
    CopySound(Source),
    /// What any player takes, and we do not decode.
    CopyFile(Source),
}

pub struct Job {
    pub work: Work,
    /// Of the output.
    pub stem: PathBuf,
    pub extension: &'static str,
    /// For messages. `None` if it is all of the input.
    pub member: Option<String>,
    /// It has a real name, and `stem` is the stored one.
    pub has_unused_name: bool,
    /// Roughly the bytes of the input that it stands for.
    pub weight: f64,
}

pub enum Step {
    Ready(Job),
    /// A video of an archive, which is opened only when its turn comes.
    Video {
        file: File,
        stem: PathBuf,
    },
}

impl Step {
    pub fn is_song(&self) -> bool {
        matches!(self, Self::Ready(Job { work: Work::Song(_), .. }))
    }

    pub fn weight(&self) -> f64 {
        match self {
            Self::Ready(job) => job.weight,
            Self::Video { file, .. } => weight_of_file(&file.source),
        }
    }
}

/// What the user has asked for.
#[derive(Clone, Copy)]
pub struct Wishes {
    pub naming: Naming,
    pub target: Target,
    /// A sound that any player takes stays in its format.
    pub keeps_originals: bool,
    pub renders_songs: bool,
    pub repetition: Option<Repetition>,
    pub video: VideoWishes,
}

impl Wishes {
    pub fn repeats(self, sound: &Sound) -> bool {
        self.repetition.is_some() && sound.looped.is_some()
    }
}

/// A file or a member to be copied.
pub struct Playable {
    pub name: Name,
    pub file: Source,
    pub extension: &'static str,
    /// As [`Left::index`].
    pub index: usize,
}

impl Playable {
    pub fn of(left: &Left, input_name: &str) -> Option<Self> {
        let (file, extension) = left.as_playable(input_name)?;
        Some(Self { name: left.name.clone(), file: file.clone(), extension, index: left.index })
    }
}

/// The sounds, the videos, and then the copies. All get their names before `chosen` picks among them.
pub fn steps(
    player: Option<Player>,
    playables: Vec<Playable>,
    chosen: Option<&Chosen>,
    base: &Path,
    mut wishes: Wishes,
) -> Vec<Step> {
    let contents = player.as_ref().map(Player::contents);
    let videos = player.as_ref().map_or(Vec::new(), |player| player.videos().to_vec());
    if wishes.naming == Naming::Stored && contents.as_ref().is_some_and(|contents| contents.metadata.is_disc) {
        wishes.naming = Naming::OnDisc;
    }
    let sound_names = contents.iter().flat_map(|contents| contents.chapters.iter()).map(|chapter| &chapter.sound.name);
    let video_names = videos.iter().map(|video| &video.name);
    let playable_names = playables.iter().map(|playable| &playable.name);
    let mut stems = Stems::new(base, wishes.naming, sound_names.chain(video_names).chain(playable_names));

    let is_chosen = |choice: Option<Choice>| chosen.is_none_or(|chosen| choice.is_some_and(|it| chosen.contains(&it)));
    let mut steps = Vec::new();
    if let Some(player) = player {
        // A video that earlier releases passed over must not move a lone sound into a folder.
        let counts = |video: &File| wishes.naming == Naming::Distinct || !video.format.is_recent;
        let has_other_members = videos.iter().any(counts) || !playables.is_empty();
        let joins_sections = wishes.repetition.is_some() && chosen.is_none();
        let jobs = match contents.filter(|contents| joins_sections && contents.looped.is_some()) {
            Some(contents) => vec![(None, looped_sections_job(contents, base, wishes))],
            None => timeline_jobs(player, &mut stems, wishes, has_other_members),
        };
        let jobs = jobs.into_iter().filter(|(sound, _)| is_chosen(sound.map(|index| Choice::Sounds(index..index + 1))));
        steps.extend(jobs.map(|(_, job)| Step::Ready(job)));
    }
    for (index, file) in videos.into_iter().enumerate() {
        let stem = stems.of_member(&file.name, wishes.target.extension());
        if is_chosen(Some(Choice::Video(index))) {
            steps.push(Step::Video { file, stem });
        }
    }
    for Playable { name, file, extension, index } in playables {
        let stem = stems.of_member(&name, extension);
        if is_chosen(Some(Choice::Leftover(index))) {
            let (weight, work) = (weight_of_file(&file), Work::CopyFile(file));
            steps.push(Step::Ready(Job { work, stem, extension, member: name.real, has_unused_name: false, weight }));
        }
    }
    steps
}

fn looped_sections_job(contents: Contents, base: &Path, wishes: Wishes) -> Job {
    let (work, extension) = (Work::LoopedSections(contents.into()), wishes.target.extension());
    Job { work, stem: base.into(), extension, member: None, has_unused_name: false, weight: 1.0 }
}

/// The jobs for a [`Step::Video`], whose weights add up to the step's.
pub fn video_jobs(file: &File, stem: &Path, base: &Path, wishes: Wishes) -> Result<Vec<Job>> {
    let options = Options::default();
    let mut media = file.open_member(&options)?;
    media.metadata.entry = None;
    let player = Player::new(&file.source, media, &options)?;
    let has_languages = player.chapters().iter().any(|chapter| chapter.sound.name.real.is_some());

    let mut stems = Stems::new(stem, wishes.naming, std::iter::empty());
    let mut jobs: Vec<_> = timeline_jobs(player, &mut stems, wishes, false).into_iter().map(|(_, job)| job).collect();
    let total: f64 = jobs.iter().map(|job| job.weight).sum();
    for job in &mut jobs {
        // Releases have put the languages of all an archive's videos into one folder.
        if has_languages
            && wishes.naming != Naming::Distinct
            && !matches!(job.work, Work::Video(_))
            && let Some(language) = job.stem.file_name()
        {
            job.stem = base.join(language);
        }
        job.member = file.name.real.clone();
        job.has_unused_name = stems.hides(&file.name) && job.stem == stem;
        job.weight *= weight_of_file(&file.source) / total;
    }
    Ok(jobs)
}

/// The player's own video, and its sounds, each with its index. A video's sound also gets a file of its own.
fn timeline_jobs(
    player: Player,
    stems: &mut Stems,
    wishes: Wishes,
    has_other_members: bool,
) -> Vec<(Option<usize>, Job)> {
    let contents = Arc::new(player.contents());
    let whole_name = contents.metadata.entry.clone().unwrap_or_default();
    let chapters = &contents.chapters[..];
    // The songs, which earlier releases passed over, must not change the names of the sounds.
    let sounds = match chapters.partition_point(|chapter| !chapter.sound.is_song()) {
        count @ 1.. if wishes.naming != Naming::Distinct => count,
        _ => chapters.len(),
    };
    let has_lone_sound = match &chapters[..sounds] {
        [only] => !has_other_members && matches!(stems.spelling(&only.sound.name), None | Some("1")),
        _ => false,
    };
    let mut jobs = Vec::new();

    if contents.video.is_some()
        && let Some(extension) = wishes.video.target.extension()
    {
        let sound_weight: f64 = chapters.iter().map(|chapter| weight_of_sound(&chapter.sound)).sum();
        let job = Job {
            work: Work::Video(player.into()),
            stem: stems.of_member(&whole_name, extension),
            extension,
            member: None,
            has_unused_name: stems.hides(&whole_name),
            weight: VIDEO_WEIGHT * sound_weight.max(1.0),
        };
        jobs.push((None, job));
    }
    for (index, chapter) in chapters.iter().enumerate() {
        let (is_lone_sound, count) = if index < sounds { (has_lone_sound, sounds) } else { (false, chapters.len()) };
        for (work, extension) in sound_works(&contents, index, wishes) {
            let (stem, member) = if is_lone_sound {
                (stems.of_member(&whole_name, extension), None)
            } else {
                (stems.of_chapter(chapter, count, extension), Some(chapter.title()))
            };
            let has_unused_name = stems.hides(&chapter.sound.name) || (is_lone_sound && stems.hides(&whole_name));
            let weight =
                if let Work::Song(file) = &work { weight_of_file(file) } else { weight_of_sound(&chapter.sound) };
            jobs.push((Some(index), Job { work, stem, extension, member, has_unused_name, weight }));
        }
    }
    jobs
}

/// Each with the extension of its output.
fn sound_works(contents: &Arc<Contents>, index: usize, wishes: Wishes) -> Vec<(Work, &'static str)> {
    let sound = &contents.chapters[index].sound;
    let decoding = (Work::Sound { contents: contents.clone(), index }, wishes.target.extension());
    if let Some(file) = sound.midi_file() {
        let rendering = wishes.renders_songs.then_some(decoding);
        return [(Work::Song(file.clone()), Original::MIDI)].into_iter().chain(rendering).collect();
    }
    if let Some(original) = sound.original.as_ref().filter(|_| !wishes.repeats(sound)) {
        // A WAV may hold ADPCM, and whoever asks for WAV wants PCM.
        let is_as_wanted = original.extension == wishes.target.extension() && wishes.target != Target::Wav;
        if wishes.keeps_originals || is_as_wanted {
            return vec![(Work::CopySound(original.file.clone()), original.extension)];
        }
    }
    vec![decoding]
}

fn weight_of_sound(sound: &Sound) -> f64 {
    let seconds = sound.length.unwrap_or_default().time.seconds();
    1.0 + seconds * f64::from(sound.bitrate.unwrap_or(sound.spec.rate)) / 8.0
}

fn weight_of_file(file: &Source) -> f64 {
    1.0 + file.size().unwrap_or(0) as f64
}
