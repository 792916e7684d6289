//! Progress reports for `--verbose`. They ride on the terminate callback, which the library calls
//! both between the steps of the search and from deep inside its algebra.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::time::{Duration, Instant};

const FIRST_REPORT: Duration = Duration::from_secs(1);
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

/// What the glue counts.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Counts {
    pub decisions: u64,
    pub backtracks: u64,
    pub model_checks: u64,
}

pub struct Progress {
    counts: *const Counts,
    start: Instant,
    next_report: Cell<Duration>,
}

impl Progress {
    pub fn new(counts: *const Counts) -> Progress {
        Progress { counts, start: Instant::now(), next_report: Cell::new(FIRST_REPORT) }
    }

    /// `progress` points to a live `Progress`, whose counts are live too.
    pub unsafe extern "C" fn report(progress: *mut c_void) -> c_int {
        let progress = unsafe { &*progress.cast::<Progress>() };
        let elapsed = progress.start.elapsed();
        if elapsed >= progress.next_report.get() {
            progress.next_report.set(elapsed + elapsed.min(LONGEST_SILENCE));
            let Counts { decisions, backtracks, model_checks } = unsafe { *progress.counts };
            crate::note(format_args!(
                "; {:.0} s: {decisions} decisions, {backtracks} backtracks, {model_checks} full assignments",
                elapsed.as_secs_f64()
            ));
        }
        0
    }
}
