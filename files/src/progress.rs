//! Progress on standard error. It shows only on a terminal, and is gone when the job ends.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar over bytes, or a running count if their number is unknown.
pub fn of_bytes(total: Option<u64>) -> ProgressBar {
    match total {
        Some(_) => {
            styled(total, "{wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left")
        }
        None => styled(None, "{spinner} {bytes}, {bytes_per_sec}"),
    }
}

/// A bar over frames.
pub fn of_frames(total: u64) -> ProgressBar {
    styled(Some(total), "{wide_bar} {pos} of {len} frames, {eta} left")
}

/// A spinner for a job whose length is unknown.
pub fn spinner(message: &'static str) -> ProgressBar {
    let bar = styled(None, "{spinner} {msg}, {elapsed}").with_message(message);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

fn styled(total: Option<u64>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
