// SPDX-License-Identifier: MPL-2.0

fn main() {
    gst_plugin_version_helper::info();

    // What `gst-inspect-1.0` shows as the origin. A distribution puts its own URL there.
    const ORIGIN: &str = "RETROMEDIA_PACKAGE_ORIGIN";
    let origin = std::env::var(ORIGIN).ok().filter(|origin| !origin.is_empty());
    println!("cargo::rerun-if-env-changed={ORIGIN}");
    println!("cargo::rustc-env={ORIGIN}={}", origin.as_deref().unwrap_or("Unknown package origin"));
}
