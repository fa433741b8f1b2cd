// SPDX-License-Identifier: MPL-2.0

//! Interplay.

use retromedia_fixtures::Case;

use crate::support::{Run, case};

#[test]
fn a_descent_sound_file_has_its_rate_from_its_name() {
    let rate = |name: &str, properties| {
        Run::play(&Case { name: name.into(), ..case("descent2.s11").clone() }, properties).sound[0].rate
    };
    assert_eq!(
        [rate("A.S11", ""), rate("A.S22", ""), rate("A", ""), rate("A.S22", "sample-rate=8000")],
        [11025, 22050, 11025, 8000]
    );
}
