// SPDX-License-Identifier: MPL-2.0

//! Other crates' decoders trust some of a stream's tables, and panic where they do not fit each other.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// An error is the reason in words. A panic becomes one, and prints nothing.
pub fn guarded<T, E: Display>(call: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_GUARDED.set(was_guarded);
    match result {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(_) => Err("its tables do not fit each other".into()),
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn a_caught_panic_is_an_error_and_prints_nothing() -> std::io::Result<()> {
        const MARK: &str = "RETROMEDIA_TEST_IS_ISOLATED";
        assert!(guarded(|| -> Result<(), String> { panic!("a hidden fault") }).is_err());
        if std::env::var_os(MARK).is_none() {
            let arguments = ["a_caught_panic_is_an_error", "--nocapture"];
            let again = Command::new(std::env::current_exe()?).args(arguments).env(MARK, "1").output()?;
            assert!(
                String::from_utf8_lossy(&again.stdout).contains("1 passed") && again.stderr.is_empty(),
                "{again:?}"
            );
        }
        Ok(())
    }
}
