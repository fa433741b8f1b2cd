// SPDX-License-Identifier: MPL-2.0

//! The MOD player: a module is read, its flow is timed, its cells drive voices, and those are mixed.

mod bus;
mod channel;
mod dialect;
mod filters;
mod flow;
mod layout;
mod mixer;
mod mixing;
mod module;
mod oscillator;
pub mod resample;
mod sequencer;
mod tune;
mod tuning;
mod voice;

pub use self::layout::Layout;
pub(crate) use self::layout::{Fit, are_plain_cells};
pub(crate) use self::mixer::Mixer;
pub use self::mixing::{AmigaModel, Interpolation, Mixing};
pub use self::module::Module;
pub use self::sequencer::Sequencer;
pub use self::tune::Tune;
