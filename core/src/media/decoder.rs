// SPDX-License-Identifier: MPL-2.0

//! How a packet decoder describes itself to the core.

use super::unframed::Layout;
use super::{Options, Property};
use crate::codecs::audio::Coding;

pub struct PacketDecoder {
    pub element: &'static str,
    pub codec: &'static str,
    pub media_type: &'static str,
    /// The stream that it also takes without our packets around it.
    pub unframed: Option<&'static Layout>,
    pub properties: &'static [Property],
    /// Lets those properties overrule what a packet says.
    pub overrule: fn(&mut Coding, &Options),
    pub suits: fn(&Coding) -> bool,
}

impl PacketDecoder {
    pub const fn new(
        element: &'static str,
        codec: &'static str,
        media_type: &'static str,
        suits: fn(&Coding) -> bool,
    ) -> Self {
        Self { element, codec, media_type, unframed: None, properties: &[], overrule: |_, _| {}, suits }
    }

    pub(crate) const fn also_taking(self, layout: &'static Layout) -> Self {
        Self { unframed: Some(layout), ..self }
    }

    /// Every decoder takes PCM too, because files mix it in among their coded sound.
    pub fn decodes(&self, coding: &Coding) -> bool {
        matches!(coding, Coding::Pcm(_) | Coding::Silence) || (self.suits)(coding)
    }
}
