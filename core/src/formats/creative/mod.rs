// SPDX-License-Identifier: MPL-2.0

//! Creative Labs: the Sound Blaster.

pub mod voc;
