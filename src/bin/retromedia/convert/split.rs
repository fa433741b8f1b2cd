// SPDX-License-Identifier: MPL-2.0

//! Plays a file's timeline once, and sends each sound in it to an encoder of its own.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::sound::Encoding;
use super::{Conversion, names};
use crate::inputs::Input;
use crate::reading::Reading;

/// A sound that is the whole file goes to `own_path`, and the sounds of a collection into `folder`.
pub fn write_sounds(
    conversion: &Conversion,
    input: &Input,
    reading: &mut Reading,
    folder: &Path,
    own_path: PathBuf,
) -> Result<()> {
    let count = reading.contents.sounds.len();
    let is_whole_file =
        reading.contents.films.is_empty() && matches!(&reading.contents.sounds[..], [only] if only.name == "1");
    let label = |name: &str| {
        if is_whole_file { input.path.display().to_string() } else { format!("{}: {name}", input.path.display()) }
    };
    let finish = |(name, encoding): (String, Encoding)| match encoding.finish().with_context(|| label(&name)) {
        Ok(()) => conversion.count_written(&conversion.totals.sounds),
        Err(error) => conversion.fail(&error),
    };

    // Encoders run in threads of their own, so earlier sounds can finish while later ones are read.
    let mut finishing = VecDeque::new();
    let mut sample = if count > 0 { reading.next_sample()? } else { None };
    for index in 0..count {
        let contents = &reading.contents;
        let (name, end) = (contents.sounds[index].name.clone(), contents.sounds.get(index + 1).map(|next| next.start));
        let is_inside = |sample: &mut gst::Sample| {
            end.is_none_or(|end| sample.buffer().and_then(|buffer| buffer.pts()) < Some(end))
        };
        let path = match &name {
            _ if is_whole_file => own_path.clone(),
            number if *number == (index + 1).to_string() => {
                folder.join(format!("{number:0>width$}", width = count.to_string().len()))
            }
            name => folder.join(names::inside(name)),
        };

        let target = conversion.arguments.to;
        let mut encoding = conversion
            .create(path, target.extension())
            .and_then(|output| Encoding::start(target, contents, &contents.sounds[index], output));
        while let Some(current) = sample.take_if(is_inside) {
            encoding = encoding.and_then(|mut encoding| encoding.push(&current).map(|()| encoding));
            if encoding.is_err() && end.is_none() {
                break;
            }
            sample = reading.next_sample()?;
        }
        match encoding.and_then(Encoding::close).with_context(|| label(&name)) {
            Ok(encoding) => {
                if encoding.was_resampled() {
                    conversion
                        .warn(input, &format!("Sound {name} changes its format midway, and is converted to its first"));
                }
                finishing.push_back((name, encoding));
            }
            Err(error) => conversion.fail(&error),
        }
        finishing.drain(..(finishing.len() + 1).saturating_sub(conversion.jobs)).for_each(finish);
    }
    finishing.into_iter().for_each(finish);
    Ok(())
}
