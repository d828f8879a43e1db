//! The processor time of this process and of its children.

#![expect(unsafe_code, reason = "the standard library has no such clock")]

/// Runs `work`, and gives the seconds of user and system time that it took, children included.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let seconds = || used(libc::RUSAGE_SELF) + used(libc::RUSAGE_CHILDREN);
    let start = seconds();
    (work(), seconds() - start)
}

fn used(who: libc::c_int) -> f64 {
    // SAFETY: `rusage` is plain integers, and `getrusage` writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert_eq!(libc::getrusage(who, &mut usage), 0);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
}
