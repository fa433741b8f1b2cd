// SPDX-License-Identifier: MPL-2.0

//! Coded frames to pictures.

pub mod flic;
pub mod fst;
pub mod picture;
pub mod vqa;
