// SPDX-License-Identifier: MPL-2.0

//! Plays from a later time to an earlier one.
//!
//! Every coding runs only forwards. So a short stretch is played and kept, its items are handed out
//! last first, and then comes the stretch before it. The samples within a block stay in order.

use std::ops::Range;

use super::{Content, Item, Player, Stream};
use crate::codecs::audio::State;
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::time::Time;

const LONGEST_STRETCH: Time = Time::SECOND;
const KEPT_PICTURES_BUDGET: usize = 32 << 20;

pub struct Backwards {
    /// What has not been played into `kept` yet.
    remaining: Range<Time>,
    /// Where the earliest picture so far begins. One that straddles two stretches comes up in both.
    earliest_picture: Time,
    /// In order of time.
    kept: Vec<(Item, Option<Picture>)>,
    picture: Option<Picture>,
}

impl Backwards {
    /// Gives the same samples and pictures as a seek to `span` does.
    pub fn new(span: Range<Time>) -> Self {
        Self { remaining: span, earliest_picture: Time::MAX, kept: Vec::new(), picture: None }
    }

    /// As [`Player::picture`].
    pub fn picture(&self) -> Option<&Picture> {
        self.picture.as_ref()
    }

    /// As [`Player::next_item`], in reverse order of time.
    pub fn next_item(&mut self, player: &mut Player) -> Result<Option<Item>> {
        loop {
            if let Some((item, picture)) = self.kept.pop() {
                self.picture = picture;
                return Ok(Some(item));
            }
            if self.remaining.is_empty() {
                return Ok(None);
            }
            self.play_stretch(player)?;
        }
    }

    fn play_stretch(&mut self, player: &mut Player) -> Result<()> {
        player.source.cancellable().check()?;
        let end = self.remaining.end;
        let start = self.remaining.start.max(end - stretch_length(player));
        player.seek(start, Some(end));

        let (later_picture, mut state) = (self.earliest_picture, State::Fresh);
        while let Some(mut item) = player.next_item()? {
            if item.stream() == Stream::Video {
                if item.span().start >= later_picture {
                    continue;
                }
                self.earliest_picture = self.earliest_picture.min(item.span().start);
            }
            make_independent(&mut item, &mut state);
            let picture = if matches!(item, Item::Picture(_)) { player.picture().cloned() } else { None };
            self.kept.push((item, picture));
        }
        // One picture of a silent film may last for hours.
        self.remaining.end = if player.chapters().is_empty() { start.min(self.earliest_picture) } else { start };
        Ok(())
    }
}

fn stretch_length(player: &Player) -> Time {
    let Some(pictures) = &player.pictures else { return LONGEST_STRETCH };
    let count = (KEPT_PICTURES_BUDGET / pictures.picture().memory_size()).max(1);
    LONGEST_STRETCH.min(pictures.spec().period() * count as u64)
}

/// Gives a packet the decoder's state, since the packet before it will arrive later.
fn make_independent(item: &mut Item, state: &mut State) {
    if let Item::Sound(block) = item
        && let Content::Coded { packet, .. } = &mut block.content
    {
        packet.start.get_or_insert_with(|| state.clone());
        packet.clone().decode(state, &mut Vec::new());
    }
}
