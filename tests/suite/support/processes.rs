// SPDX-License-Identifier: MPL-2.0

//! Other programs, and this one run again under other conditions.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use once_cell::sync::Lazy;
use retromedia_fixtures::Pictures;

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A folder that holds only the plugin.
static PLUGIN_FOLDER: Lazy<PathBuf> = Lazy::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plugin");
    let library = std::env::current_exe().unwrap().with_file_name("libgstretromedia.so");
    assert!(library.exists(), "cargo builds {} beside the tests", library.display());
    std::fs::create_dir_all(&folder).unwrap();
    // Tests may be running in several processes.
    let link = folder.join(format!("{}.link", std::process::id()));
    std::os::unix::fs::symlink(library, &link).unwrap();
    std::fs::rename(link, folder.join("libgstretromedia.so")).unwrap();
    folder
});

/// A program that finds the plugin as an installed one would.
pub fn with_plugin(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command
        .env("GST_PLUGIN_PATH", &*PLUGIN_FOLDER)
        .env("GST_REGISTRY", PLUGIN_FOLDER.with_extension("registry"))
        .env("G_DEBUG", "fatal-criticals");
    command
}

#[track_caller]
pub fn succeed(command: &mut Command) -> Output {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs what the tests need"));
    assert!(output.status.success(), "{command:?}: {}{}", text(&output.stdout), text(&output.stderr));
    output
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// What FFprobe shows of `entries`, such as `stream=width,height`, as sorted lines of `key=value` with keys in lower case.
pub fn ffprobe(path: &Path, entries: &str) -> Vec<String> {
    let options = ["-v", "quiet", "-of", "default=noprint_wrappers=1", "-show_entries", entries];
    let shown = text(&succeed(Command::new("ffprobe").args(options).arg(path)).stdout);
    let pairs = shown.lines().filter_map(|line| line.trim_start_matches("TAG:").split_once('='));
    let mut lines: Vec<_> = pairs.map(|(key, value)| format!("{}={value}", key.to_lowercase())).collect();
    lines.sort();
    lines
}

pub fn ffmpeg(path: &Path, options: &str) -> Vec<u8> {
    succeed(Command::new("ffmpeg").args(["-v", "quiet", "-i"]).arg(path).args(options.split(' ')).arg("-")).stdout
}

pub fn ffmpeg_samples(path: &Path) -> Vec<i16> {
    ffmpeg(path, "-vn -f s16le").as_chunks().0.iter().copied().map(i16::from_le_bytes).collect()
}

/// Pictures in the form of `like`. Those of 15 bits are widened here, as FFmpeg has its own way.
pub fn ffmpeg_pictures(path: &Path, like: &Pictures, has_15_bits: bool) -> Vec<Vec<u8>> {
    // Each frame once. No option says that to every FFmpeg: 5.0 lacks -fps_mode, and 9 lacks -vsync.
    let each_frame = "-vf settb=1,setpts=N -r 1";
    let conversion = match (like.is_yuv(), has_15_bits) {
        (true, _) => "",
        (false, true) => " -pix_fmt rgb555le",
        (false, false) => " -pix_fmt rgb24",
    };
    let mut bytes = ffmpeg(path, &format!("-an {each_frame}{conversion} -f rawvideo"));
    if has_15_bits {
        let widen =
            |word: u16| [10, 5, 0].map(|shift| retromedia_fixtures::signal::widen((word >> shift & 31) as u8, 5));
        bytes = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes).flat_map(widen).collect();
    }
    bytes.chunks(like.frames[0].len()).map(<[u8]>::to_vec).collect()
}

/// Runs the current test again in a process of its own, behind `wrapper`, and `body` only there.
/// In the parent it returns what the child printed.
pub fn isolated(wrapper: &[&str], body: impl FnOnce()) -> Option<String> {
    const MARK: &str = "RETROMEDIA_TEST_IS_ISOLATED";
    if std::env::var_os(MARK).is_some() {
        body();
        return None;
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let output = succeed(
        Command::new("env").arg(format!("{MARK}=1")).args(wrapper).arg(std::env::current_exe().unwrap()).args([
            "--exact",
            &test,
            "--nocapture",
        ]),
    );
    let printed = text(&output.stdout) + &text(&output.stderr);
    assert!(printed.contains("1 passed"), "{printed}");
    Some(printed)
}
