// SPDX-License-Identifier: MPL-2.0

//! Advanced Gravis: the UltraSound.

pub mod pat;
