// SPDX-License-Identifier: MPL-2.0

//! The packet decoders, and the codings that each is for.

use super::unframed::{self, Layout};
use super::{Options, Property};
use crate::codecs::Coding;
use crate::codecs::dpcm::Dpcm;

pub struct PacketDecoder {
    pub element: &'static str,
    pub codec: &'static str,
    pub media_type: &'static str,
    /// The stream that it also takes without our packets around it.
    pub unframed: Option<&'static Layout>,
    pub properties: &'static [Property],
    /// Lets those properties overrule what a packet says.
    pub overrule: fn(&mut Coding, &Options),
    suits: fn(&Coding) -> bool,
}

impl PacketDecoder {
    const fn new(
        element: &'static str,
        codec: &'static str,
        media_type: &'static str,
        suits: fn(&Coding) -> bool,
    ) -> Self {
        Self { element, codec, media_type, unframed: None, properties: &[], overrule: |_, _| {}, suits }
    }

    const fn also_taking(self, layout: &'static Layout) -> Self {
        Self { unframed: Some(layout), ..self }
    }

    /// Every decoder takes PCM too, because files mix it in among their coded sound.
    pub fn decodes(&self, coding: &Coding) -> bool {
        matches!(coding, Coding::Pcm(_) | Coding::Silence) || (self.suits)(coding)
    }
}

fn is_ima(coding: &Coding) -> bool {
    matches!(coding, Coding::Ima(_))
}

pub static EA_ADPCM: PacketDecoder =
    PacketDecoder::new("eaadpcmdec", "EA-XA, PlayStation ADPCM and MicroTalk", "audio/x-ea-adpcm", |coding| {
        matches!(coding, Coding::EaXa { .. } | Coding::PsAdpcm | Coding::MicroTalk { .. })
    });

pub static EA_IMA: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-ea", "Electronic Arts IMA ADPCM", "audio/x-ea-ima", is_ima);

pub static WESTWOOD_IMA: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-ww", "Westwood IMA ADPCM", "audio/x-westwood-ima", is_ima)
        .also_taking(&unframed::WESTWOOD);

pub static WS_ADPCM: PacketDecoder =
    PacketDecoder::new("wsadpcmdec", "Westwood WS-ADPCM", "audio/x-westwood-ws", |coding| *coding == Coding::WsAdpcm);

pub static SIERRA: PacketDecoder = PacketDecoder {
    unframed: Some(&unframed::SIERRA),
    properties: &[Property::Table],
    overrule: |coding, options| {
        if let (Coding::Dpcm(Dpcm::Sol8(table)), Some(chosen)) = (coding, options.sol_table) {
            *table = chosen;
        }
    },
    ..PacketDecoder::new("soladpcmdec", "Sierra SOL DPCM", "audio/x-sierra-dpcm", |coding| {
        matches!(coding, Coding::Dpcm(Dpcm::Sol8(_) | Dpcm::Sol16))
    })
};

/// Cryo's older films have DPCM where the later ones have APC.
pub static CRYO: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-apc", "Cryo IMA ADPCM", "audio/x-cryo-ima", |coding| {
        matches!(coding, Coding::Ima(_) | Coding::Dpcm(Dpcm::Stored(_)))
    })
    .also_taking(&unframed::CRYO);

pub static FUNCOM: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-iss", "Funcom IMA ADPCM", "audio/x-funcom-ima", is_ima);

pub static HARVESTER: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-cmp", "Harvester IMA ADPCM", "audio/x-harvester-ima", is_ima)
        .also_taking(&unframed::HARVESTER);

/// Every packet decoder: its GObject type and its description.
macro_rules! for_each_decoder {
    ($action:ident) => {
        $action! {
            EaAdpcmDec => EA_ADPCM,
            EaImaDec => EA_IMA,
            WwImaDec => WESTWOOD_IMA,
            WsAdpcmDec => WS_ADPCM,
            SolAdpcmDec => SIERRA,
            ApcImaDec => CRYO,
            IssImaDec => FUNCOM,
            CmpImaDec => HARVESTER,
        }
    };
}
pub(crate) use for_each_decoder;
