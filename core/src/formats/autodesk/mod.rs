// SPDX-License-Identifier: MPL-2.0

//! Autodesk Animator: FLI, FLC, FLX and CEL.

mod cel;
pub mod flic;
mod records;
mod xcom;
