// SPDX-License-Identifier: MPL-2.0

//! Interplay: Descent and Fallout.

pub mod acm;
pub mod descent;
pub mod fallout1;
pub mod fallout2;
pub mod hog;
pub mod mve;
pub mod mvl;
