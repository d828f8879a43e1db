//! What SIGINT, SIGTERM and SIGHUP do: they end a live input, and stop any other job.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::messages::say;

/// The exit status of a job that was stopped, as shells give it for Ctrl-C.
const STOPPED: i32 = 130;
/// Signals this close together count as one: `timeout` and a closing terminal each send two.
const ECHO: Duration = Duration::from_secs(1);

static IS_LIVE: AtomicBool = AtomicBool::new(false);
/// When a signal ended the live input.
static ENDED: OnceLock<Instant> = OnceLock::new();

/// From now on the first signal only ends the input.
pub fn expect_live_input() {
    IS_LIVE.store(true, Ordering::SeqCst);
    listen();
}

/// Whether the job has an input that cannot be read again.
pub fn has_live_input() -> bool {
    IS_LIVE.load(Ordering::SeqCst)
}

/// Whether a signal has ended the live input.
pub fn have_ended_input() -> bool {
    ENDED.get().is_some()
}

/// Has a hidden file removed if a signal stops the job.
pub fn remove_if_stopped(path: &Path) {
    hidden_files().push(path.to_owned());
    listen();
}

fn hidden_files() -> MutexGuard<'static, Vec<PathBuf>> {
    static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn on_signal() {
    if has_live_input() && ENDED.set(Instant::now()).is_ok() {
        say("note: a signal ends the input; another stops the job at once");
    } else if ENDED.get().is_none_or(|first| first.elapsed() > ECHO) {
        hidden_files().iter().for_each(|path| drop(fs::remove_file(path)));
        std::process::exit(STOPPED);
    }
}

fn listen() {
    static HANDLER: Once = Once::new();
    // Without a handler a signal kills the job, and the files that have grown still stay.
    HANDLER.call_once(|| sparing_ignored(|| drop(ctrlc::set_handler(on_signal))));
}

/// Installs a handler, and leaves ignored what the caller had ignored, as `nohup` does SIGHUP.
#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call tells whether a signal is ignored")]
fn sparing_ignored(install: impl FnOnce()) {
    let is_ignored = |&signal: &libc::c_int| {
        // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action.sa_sigaction == libc::SIG_IGN
        }
    };
    let signals = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
    let ignored = Vec::from_iter(signals.into_iter().filter(is_ignored));
    install();
    for signal in ignored {
        // SAFETY: ignoring a signal runs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

#[cfg(not(unix))]
fn sparing_ignored(install: impl FnOnce()) {
    install();
}
