// SPDX-License-Identifier: MPL-2.0

//! The `entry` property: one sound or film out of many.

use crate::error::{Error, Result};
use crate::media::{Media, Metadata, Options, Sound};

/// Narrows `media` to the sound with that number or name, to the film with that name,
/// or to the sounds of the bank or folder with that name.
pub fn select(mut media: Media, entry: &str, options: &Options) -> Result<Media> {
    let wanted = entry.replace('\\', "/").to_lowercase();
    // "00000012" is a name in a MIX.
    let number = entry
        .parse::<usize>()
        .ok()
        .filter(|number| !entry.starts_with('0') && (1..=media.sounds.len()).contains(number));
    let mut chosen = number.map(|number| number - 1..number);

    let (last_part, folder) = (format!("/{wanted}"), format!("{wanted}/"));
    let tests: [&dyn Fn(&str) -> bool; 2] = [&|name| name == wanted, &|name| name.ends_with(&last_part)];
    let names: Vec<_> =
        media.sounds.iter().map(|sound| sound.name.as_deref().unwrap_or_default().to_lowercase()).collect();
    for matches in tests {
        chosen = chosen.or_else(|| names.iter().position(|name| matches(name)).map(|index| index..index + 1));
        if let Some(film) = media.films.iter().find(|film| chosen.is_none() && matches(&film.name.to_lowercase())) {
            return film.open_member(options);
        }
    }
    let is_inside = |name: &String| name.starts_with(&folder) || name.contains(&format!("/{folder}"));
    chosen = chosen.or_else(|| {
        names
            .iter()
            .position(is_inside)
            .map(|first| first..first + names[first..].iter().take_while(|name| is_inside(name)).count())
    });

    let Some(chosen) = chosen else {
        return Err(Error::NotFound(format!("There is no entry \"{}\". {}", entry.escape_debug(), describe(&media))));
    };
    let number = chosen.start + 1;
    let sounds: Vec<Sound> = media.sounds.drain(chosen).collect();
    let title = Some(sounds[0].name.clone().unwrap_or_else(|| number.to_string()));
    Ok(Media { metadata: Metadata { title, ..media.metadata }, ..Media::of_sounds(sounds) })
}

fn describe(media: &Media) -> String {
    let names: Vec<_> = media.sounds.iter().filter_map(|sound| sound.name.clone()).collect();
    let films: Vec<_> = media.films.iter().map(|film| film.name.clone()).collect();
    let mut text = match media.sounds.len() {
        0 => "The file has no sounds".to_owned(),
        1 => "The file has only sound 1".to_owned(),
        count => format!("The file has sounds 1 to {count}"),
    };
    if !names.is_empty() {
        text += &format!(": {}", abridge(&names));
    }
    if !films.is_empty() {
        text += &format!("; films: {}", abridge(&films));
    }
    text
}

pub fn abridge(names: &[String]) -> String {
    const MOST: usize = 20;
    match names.split_at_checked(MOST) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}
