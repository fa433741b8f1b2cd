// SPDX-License-Identifier: MPL-2.0

//! Plays from a later time to an earlier one.
//!
//! Every coding runs only forwards. So a short stretch is played and kept, its items are handed out
//! last first, and then comes the stretch before it. The samples within a block stay in order, and so do
//! coded frames from a key frame on, which their decoder turns round.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Coded, Content, Item, Player, Stream};
use crate::codecs::audio::State;
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::time::Time;

const LONGEST_STRETCH: Time = Time::SECOND;
const KEPT_PICTURES_BUDGET: usize = 32 << 20;
/// More than a second of any real video. A header may claim a billion.
const KEPT_CODED_FRAMES: usize = 64;

pub struct Backwards {
    /// What has not been played into `kept` yet.
    remaining: Range<Time>,
    /// Where the earliest picture so far begins. One that straddles two stretches comes up in both.
    earliest_picture: Time,
    /// In order of time.
    kept: Vec<(Item, Option<Picture>)>,
    coded: VecDeque<Coded>,
    picture: Option<Picture>,
    starts_group: bool,
}

impl Backwards {
    /// Gives the same samples and pictures as a seek to `span` does.
    pub fn new(span: Range<Time>) -> Self {
        Self {
            remaining: span,
            earliest_picture: Time::MAX,
            kept: Vec::new(),
            coded: VecDeque::new(),
            picture: None,
            starts_group: false,
        }
    }

    /// As [`Player::picture`].
    pub fn picture(&self) -> Option<&Picture> {
        self.picture.as_ref()
    }

    /// Whether the last item is a coded frame that does not follow the one before it.
    pub fn starts_group(&self) -> bool {
        self.starts_group
    }

    /// As [`Player::next_item`], in reverse order of time.
    pub fn next_item(&mut self, player: &mut Player) -> Result<Option<Item>> {
        self.starts_group = false;
        loop {
            if let Some(frame) = self.coded.pop_front() {
                return Ok(Some(Item::Coded(Coded { is_lead_in: false, ..frame })));
            }
            if let Some((item, picture)) = self.kept.pop() {
                self.picture = picture;
                return Ok(Some(item));
            }
            if self.remaining.is_empty() {
                return Ok(None);
            }
            self.play_stretch(player)?;
            self.starts_group = !self.coded.is_empty();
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
            if let Item::Coded(frame) = item {
                self.coded.push_back(frame);
                continue;
            }
            make_independent(&mut item, &mut state);
            let picture = if matches!(item, Item::Picture(_)) { player.picture().cloned() } else { None };
            self.kept.push((item, picture));
        }
        // One picture of a silent video may last for hours.
        self.remaining.end = if player.chapters().is_empty() { start.min(self.earliest_picture) } else { start };
        // The file may have turned out far shorter than it claimed.
        if self.kept.is_empty() && self.coded.is_empty() {
            self.remaining.end = self.remaining.end.min(player.duration().unwrap_or(Time::MAX));
        }
        Ok(())
    }
}

fn stretch_length(player: &Player) -> Time {
    let Some(video) = &player.video else { return LONGEST_STRETCH };
    let count =
        video.picture().map_or(KEPT_CODED_FRAMES, |picture| (KEPT_PICTURES_BUDGET / picture.memory_size()).max(1));
    LONGEST_STRETCH.min(video.spec().period() * count as u64)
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
