// SPDX-License-Identifier: MPL-2.0

//! Sierra On-Line.

pub mod sol;
