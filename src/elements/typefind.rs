// SPDX-License-Identifier: MPL-2.0

//! A typefinder for each format.

use std::cell::RefCell;

use bytes::Bytes;
use gst::glib::translate::{IntoGlib, ToGlibPtr};
use gst::{TypeFindProbability, glib};

use super::caps;
use retromedia_core::formats;
use retromedia_core::media::{Claim, Format, Probe};

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    // Only the first 100 counts, and among finders that list the extension, rank decides who is asked first.
    let rank = gst::Rank::PRIMARY + 1;
    for format in formats::all() {
        let Some(caps) = format.caps.map(caps::constant) else {
            continue;
        };
        let name = format!("retromedia-{}", format.name.to_lowercase().replace(' ', "-"));
        // GStreamer's match is case-sensitive, and DOS names are upper case.
        let extensions = format.extensions.join(",");
        let extensions = format!("{extensions},{}", extensions.to_uppercase());
        if format.probe.is_some() {
            let (own, declined) = (caps.clone(), format.declined_caps.map(caps::constant));
            let mut possible = caps;
            possible.merge(declined.clone().unwrap_or_else(gst::Caps::new_empty));
            gst::TypeFind::register(
                Some(plugin),
                &name,
                rank,
                Some(&extensions),
                Some(&possible),
                move |find| match (claim(format, find), &declined) {
                    (Some(Claim::Certain), _) => find.suggest(TypeFindProbability::Maximum, &own),
                    (Some(Claim::Likely), _) => find.suggest(TypeFindProbability::Likely, &own),
                    (Some(Claim::Recognised), Some(declined)) => find.suggest(TypeFindProbability::Likely, declined),
                    _ => {}
                },
            )?;
        } else {
            register_by_extension(plugin, &name, rank, &extensions, &caps)?;
        }
    }
    Ok(())
}

/// In push mode GStreamer 1.28 tells the length of what has come so far. Only in a whole file can one peek from the end.
fn file_size(find: &mut gst::TypeFind) -> Option<u64> {
    let length = find.length()?;
    // That is the first byte, so a download need not jump.
    find.peek(-i64::try_from(length).ok()?, 1)?;
    Some(length)
}

fn claim(format: &Format, find: &mut gst::TypeFind) -> Option<Claim> {
    let size = file_size(find);
    let mut head = [0; Probe::HEAD];
    // Peeking is all or nothing, and a short stream may not know its size.
    let longest = size.map_or(Probe::HEAD, |size| size.min(Probe::HEAD as u64) as usize);
    let length = (1..=longest)
        .rev()
        .find(|&length| find.peek(0, length as u32).map(|bytes| head[..length].copy_from_slice(bytes)).is_some())?;

    let find = RefCell::new(find);
    let peek = |offset: u64, length: usize| {
        if length == 0 || size.is_some_and(|size| offset.saturating_add(length as u64) > size) {
            return (length == 0).then(Bytes::new);
        }
        find.borrow_mut().peek(offset.try_into().ok()?, length.try_into().ok()?).map(Bytes::copy_from_slice)
    };
    Some(format.claim(&Probe { head: &head[..length], size, may_wait: false, peek: &peek, charge: &|_| {} }))
}

/// GStreamer falls back on a finder without a function when no content matches.
/// The safe bindings cannot register one.
#[allow(unsafe_code)]
fn register_by_extension(
    plugin: &gst::Plugin,
    name: &str,
    rank: gst::Rank,
    extensions: &str,
    caps: &gst::Caps,
) -> Result<(), glib::BoolError> {
    // SAFETY: every pointer outlives the call, which copies or references what it keeps.
    // The function, its data and its destructor are documented as optional.
    unsafe {
        let registered = gst::ffi::gst_type_find_register(
            plugin.to_glib_none().0,
            name.to_glib_none().0,
            rank.into_glib() as u32,
            None,
            extensions.to_glib_none().0,
            caps.to_glib_none().0,
            std::ptr::null_mut(),
            None,
        );
        glib::result_from_gboolean!(registered, "Failed to register a typefinder")
    }
}
