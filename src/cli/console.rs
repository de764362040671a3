//! Standard output for results, standard error for everything else.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::folder::Folder;
use crate::solve::Status;

static OUTPUT_LOST: AtomicBool = AtomicBool::new(false);

#[derive(clap::Args, Clone, Copy)]
pub struct Console {
    /// Print the summary as one JSON object, and nothing else on standard output
    #[arg(long)]
    pub json: bool,
    /// Show no progress
    #[arg(long, short)]
    pub quiet: bool,
}

impl Console {
    /// A result for people to read. `--json` hides it.
    pub fn print(&self, text: &str) {
        if !self.json {
            output(&format!("{}\n", text.trim_end()));
        }
    }

    /// A result for scripts. Only `--json` shows it.
    pub fn print_json(&self, value: &serde_json::Value) {
        if self.json {
            output(&format!("{value:#}\n"));
        }
    }

    /// A line of progress. `--quiet` hides it.
    pub fn progress(&self, text: &str) {
        if !self.quiet {
            remark(text);
        }
    }

    /// Tells of the files that were in a command's way.
    pub fn note_kept_files(&self, folder: &Folder) {
        self.note(folder.take_notes());
    }

    pub fn note(&self, notes: impl IntoIterator<Item = String>) {
        notes.into_iter().for_each(|note| self.progress(&format!("note: {note}")));
    }

    pub fn warn(&self, text: &str) {
        remark(&format!("warning: {text}"));
    }

    /// Says why a run did not reach its goal.
    pub fn fall_short(&self, status: Status, text: &str) {
        if status == Status::Diverged { error(text) } else { self.warn(text) }
    }

    /// A bar of `length` steps with a message beside it, drawn only on a terminal.
    pub fn bar(&self, length: u64) -> ProgressBar {
        let shown = !self.quiet && io::stderr().is_terminal();
        let target = if shown { ProgressDrawTarget::stderr_with_hz(12) } else { ProgressDrawTarget::hidden() };
        let style = ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("the template is valid");
        ProgressBar::with_draw_target(Some(length), target).with_style(style.progress_chars("=> "))
    }
}

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub fn output(text: &str) {
    let mut out = io::stdout().lock();
    if let Err(cause) = out.write_all(harmless(text).as_bytes()).and_then(|()| out.flush())
        && cause.kind() != io::ErrorKind::BrokenPipe
        && !OUTPUT_LOST.swap(true, Ordering::Relaxed)
    {
        error(&format!("cannot write to standard output: {cause}."));
    }
}

pub fn output_was_lost() -> bool {
    OUTPUT_LOST.load(Ordering::Relaxed)
}

pub fn error(text: &str) {
    remark(&format!("error: {text}"));
}

fn remark(text: &str) {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr().lock(), "{}", harmless(text));
}

/// Spells out the characters that a terminal would obey, and those that turn text round. JSON stays the same JSON.
pub fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '\n' | '\t' => shown.push(letter),
            _ if letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') => {
                shown += &format!("\\u{:04x}", u32::from(letter));
            }
            _ => shown.push(letter),
        }
    }
    shown
}
