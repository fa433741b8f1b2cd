// SPDX-License-Identifier: MPL-2.0

//! Interplay: Descent 1 and 2.

pub mod descent;
pub mod hog;
pub mod mve;
pub mod mvl;
