// SPDX-License-Identifier: MPL-2.0

//! Sierra.

use crate::support::{PULL, Run, assert_same, case};

#[test]
fn the_table_property_overrides_the_guess() {
    let (old, new) = (case("old.sol"), case("new.sol"));
    let forced = Run::play(new, "table=old").samples();
    assert_ne!(forced, new.samples());
    assert_same(&Run::through(new, PULL, "", "soladpcmdec table=old !").finish().samples(), &forced);
    assert_same(&Run::play(old, "table=old").samples(), &old.samples());
}
