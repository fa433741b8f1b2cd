// SPDX-License-Identifier: MPL-2.0

//! One module per container, and the table that turns them into elements.

mod archives;
mod aud;
mod aud_writer;
mod cel;
mod cmp;
mod cryo;
pub mod decoders;
mod descent;
mod ea;
pub mod files;
mod flic;
mod foreign;
mod fst;
mod iss;
mod model;
mod pat;
mod protracker;
mod sol;
mod text;
pub mod unframed;
mod voc;
mod vqa;
mod wav;
mod wss;

pub use self::aud::CAPS as AUD_CAPS;
pub use self::aud_writer::AudWriter;
pub use self::ea::map::parse as parse_ea_map;
pub use self::model::*;
pub use self::protracker::read_module;

/// Every file-reading element: its GObject type and its description.
macro_rules! for_each_reader {
    ($action:ident) => {
        $action! {
            EaAsfDemux => ea::STREAM_READER,
            EaBnkDemux => ea::BANK_READER,
            WwAudDemux => aud::READER,
            SolDemux => sol::READER,
            VocDemux => voc::READER,
            ApcDemux => cryo::APC_READER,
            HnmDemux => cryo::HNM_READER,
            ZikDemux => cryo::ZIK_READER,
            IssDemux => iss::READER,
            CmpDemux => cmp::READER,
            WssDemux => wss::READER,
            DescentDemux => descent::READER,
            PatDemux => pat::READER,
            WwVqaDemux => vqa::READER,
            FstDemux => fst::READER,
            FliDec => flic::READER,
            ModDec => protracker::READER,
            GameArchiveDemux => archives::READER,
        }
    };
}
pub(crate) use for_each_reader;

macro_rules! list_readers {
    ($($name:ident => $reader:path,)*) => {
        pub static READERS: &[&Reader] = &[$(&$reader),*];

        /// The readers under the names of their types.
        #[allow(non_upper_case_globals)]
        pub(crate) mod by_type {
            use super::*;
            $(pub static $name: &Reader = &$reader;)*
        }
    };
}
for_each_reader!(list_readers);

/// Every format that some element reads.
pub fn all() -> impl Iterator<Item = &'static Format> {
    READERS.iter().flat_map(|reader| reader.formats.iter().copied())
}
