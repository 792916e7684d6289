//! One budget for several threads.
//!
//! The thread that had it *leads* the crew, and keeps it: only that one looks at the time, the
//! interrupt flag and the terminate callback. Each worker has a budget of its own. All of them report
//! their ticks whenever they poll, and find their slices over once the crew is.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

use super::{Budget, Ledger, Limited, Limits};

/// A few milliseconds. No thread starts before a check has had so many ticks, nor for fewer.
pub const WORTH_A_THREAD: u64 = 300_000;
/// About the time between two polls.
const NAP: Duration = Duration::from_micros(200);

pub struct Crew {
    pub workers: usize,
    /// The threads that it was allowed and has no use for. A crew within this one may borrow them.
    spare: AtomicUsize,
    /// The leader's ticks at the start, and all that the members have reported since.
    clock: AtomicU64,
    end: u64,
    dismissed: AtomicBool,
    /// The crew in which the leader works.
    outer: Option<Arc<Crew>>,
    bytes: usize,
    ledger: Ledger,
}

impl Crew {
    /// This crew, and those around it.
    fn chain(&self) -> impl Iterator<Item = &Crew> {
        std::iter::successors(Some(self), |crew| crew.outer.as_deref())
    }

    /// Stops every member at its next poll.
    pub fn dismiss(&self) {
        self.dismissed.store(true, Relaxed);
    }

    /// Call on the worker's thread.
    pub fn worker_budget(self: &Arc<Crew>) -> Budget {
        let (crew, ledger) = (Some(Arc::clone(self)).into(), self.ledger.clone());
        let mut budget = Budget { crew, ledger, ..Budget::default() };
        budget.start(Limits { bytes: Some(self.bytes), ..Limits::default() });
        budget
    }
}

impl Budget {
    /// A crew with up to `wanted` workers for the rest of this slice, if that is worth a thread and
    /// the check's `threads` are not all busy. It must be given to [`Budget::lead`] before any tick.
    pub fn recruit(&self, wanted: usize, threads: usize) -> Option<Arc<Crew>> {
        let (now, end) = (self.ticks(), self.slice_end.get().min(self.horizon.ticks));
        if wanted == 0 || (now - self.horizon.start).min(end.saturating_sub(now)) < WORTH_A_THREAD {
            return None;
        }
        let outer = self.crew.borrow().clone();
        let free = outer.as_ref().map_or(threads - 1, |outer| outer.spare.swap(0, Relaxed));
        let workers = wanted.min(free);
        (workers > 0).then(|| {
            Arc::new(Crew {
                workers,
                spare: (free - workers).into(),
                clock: now.into(),
                end,
                dismissed: false.into(),
                outer,
                bytes: self.horizon.bytes,
                ledger: self.ledger.clone(),
            })
        })
    }

    /// Runs `work` as a member of the crew, and is charged for all of them. By the end of `work`,
    /// which must not unwind, the workers have caught up and are gone.
    pub fn lead<T>(&self, crew: &Arc<Crew>, work: impl FnOnce() -> T) -> T {
        self.report();
        self.crew.replace(Some(Arc::clone(crew)));
        let result = work();
        self.catch_up();
        self.crew.replace(crew.outer.clone());
        if let Some(outer) = &crew.outer {
            outer.spare.fetch_add(crew.workers + crew.spare.load(Relaxed), Relaxed);
        }
        result
    }

    /// Between turns: sets the tick count to that of the crew. Within a turn it counts only this
    /// thread's work, and from one turn to the next, on whatever thread, it never goes back.
    pub fn catch_up(&self) {
        self.report();
        if let Some(crew) = &*self.crew.borrow() {
            let own = self.own_ticks();
            self.ticks.set(crew.clock.load(Relaxed));
            self.reported.set(self.ticks());
            self.helped.set(self.ticks() - own);
        }
    }

    /// The ticks that this thread has spent itself, which stand for the time that has passed.
    pub fn own_ticks(&self) -> u64 {
        self.ticks() - self.helped.get()
    }

    pub(super) fn report(&self) {
        let ticks = self.ticks() - self.reported.replace(self.ticks());
        for crew in self.crew.borrow().iter().flat_map(|crew| crew.chain()) {
            crew.clock.fetch_add(ticks, Relaxed);
        }
    }

    /// Once it is, it stays so.
    pub(super) fn is_crew_over(&self) -> bool {
        let is_over =
            |crew: &Crew| crew.dismissed.load(Relaxed) || crew.clock.load(Relaxed) >= crew.end;
        self.crew.borrow().as_ref().is_some_and(|crew| crew.chain().any(is_over))
    }

    /// Takes a lock that another thread may hold for long, and heeds the limits meanwhile.
    pub fn wait_for<'a, T>(&self, mutex: &'a Mutex<T>) -> Limited<MutexGuard<'a, T>> {
        loop {
            match mutex.try_lock() {
                Ok(guard) => return Ok(guard),
                Err(TryLockError::Poisoned(error)) => return Ok(error.into_inner()),
                Err(TryLockError::WouldBlock) => self.poll().map(|()| std::thread::sleep(NAP))?,
            }
        }
    }
}

/// Takes a lock that is held only briefly. It is poisoned only while a panic is on its way to the caller.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
