// SPDX-License-Identifier: MPL-2.0

//! Funcom: The Longest Journey.

pub mod iss;
pub mod xarc;
