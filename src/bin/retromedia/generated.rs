// SPDX-License-Identifier: MPL-2.0

//! Keeps the manual page and the shell completions in step with the arguments.
//! `RETROMEDIA_UPDATE_SNAPSHOT=1` rewrites them.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::arguments::Arguments;

const MANUAL_ENDING: &str = r".SH EXIT STATUS
0 if all went well; 1 if a file failed, an output existed, or there was nothing to convert;
2 for wrong usage. After a signal it cleans up and dies of that, so a shell reports 130 for Ctrl-C.
.SH EXAMPLES
.nf
retromedia convert ~/games/redalert \-o sounds \-\-to flac
retromedia play MOVIES.MIX \-\-entry ALLY1.VQA
.fi
.SH SEE ALSO
.BR gst\-launch\-1.0 (1),
.BR gst\-inspect\-1.0 (1)
";

/// One page, with a section for each subcommand.
fn manual() -> io::Result<Vec<u8>> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let (whole, mut page) =
        (Man::new(command.clone()).source("gst-plugin-retromedia").manual("User Commands"), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (part, mut sections) = (Man::new(subcommand.clone()), Vec::new());
        part.render_synopsis_section(&mut sections)?;
        part.render_description_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        writeln!(page, ".SH {}", subcommand.get_name().to_uppercase())?;
        for line in String::from_utf8_lossy(&sections).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    page.write_all(MANUAL_ENDING.as_bytes())?;
    Ok(page)
}

fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "retromedia", &mut script);
    script
}

#[test]
fn the_manual_page_and_the_completions_follow_the_arguments() -> Result<(), Box<dyn Error>> {
    let files = [
        ("retromedia.1", manual()?),
        ("completions/retromedia.bash", completions(Shell::Bash)),
        ("completions/_retromedia", completions(Shell::Zsh)),
        ("completions/retromedia.fish", completions(Shell::Fish)),
    ];
    for (name, generated) in files {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name);
        if std::env::var_os("RETROMEDIA_UPDATE_SNAPSHOT").is_some() {
            std::fs::write(&path, &generated)?;
        }
        assert!(std::fs::read(&path)? == generated, "data/{name} is out of date");
    }
    Ok(())
}
