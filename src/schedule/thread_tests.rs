//! Entrants that only count, on threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Barrier, Mutex};
use std::thread;

use super::threads::on_threads;
use super::{Schedule, Share, Turn};
use crate::budget::{Budget, Crew, Limited, Limits, Stop, WORTH_A_THREAD, lock};
use crate::panics;

/// The budget of a check that has lasted long enough for threads.
fn warm(limits: Limits) -> Budget {
    let mut budget = Budget::default();
    budget.start(limits);
    budget.tick(WORTH_A_THREAD as usize).unwrap();
    budget
}

/// Entrants whose turns are long enough for threads, each with its number.
fn entrants(count: usize) -> Schedule<usize> {
    Schedule::even(Share::new(1).with_turns(super::Turns::Geometric, 4 * WORTH_A_THREAD), 0..count)
}

fn spin<T>(budget: &Budget) -> Limited<T> {
    loop {
        budget.tick(100)?;
    }
}

/// Runs one crew. A turn ends in `Paused` if `work` does not end it.
fn race(
    schedule: &mut Schedule<usize>,
    threads: usize,
    budget: &Budget,
    work: impl Fn(usize, &Budget) -> Limited<Turn<usize>> + Sync,
) -> Limited<Option<usize>> {
    let crew = schedule.recruit(threads, budget).expect("a crew");
    schedule.side_by_side(&crew, budget, |share, &mut number, budget| {
        Ok(share.take_turn(budget, || work(number, budget))?.unwrap_or(Turn::Paused))
    })
}

#[test]
fn only_a_long_race_in_a_long_check_and_slice_gets_a_crew() {
    let (budget, long) = (warm(Limits::default()), entrants(3));
    let workers = |schedule: &Schedule<usize>, threads, budget: &Budget| {
        schedule.recruit(threads, budget).map_or(0, |crew| crew.workers)
    };
    assert_eq!([1, 2, 8].map(|threads| workers(&long, threads, &budget)), [0, 1, 2]);
    assert_eq!(workers(&long, 8, &Budget::default()), 0);
    assert_eq!(budget.slice(1000, || Ok(workers(&long, 8, &budget))), Ok(Some(0)));
    let mut short =
        Schedule(vec![(Share::new(1), 0), (Share::new(1), 1), (Share::new(1).minor(), 2)]);
    assert_eq!(workers(&short, 8, &budget), 0);
    short.0[0].0.charge(WORTH_A_THREAD);
    assert_eq!(workers(&short, 8, &budget), 1);
}

#[test]
fn eight_run_at_once_until_one_wins_and_then_their_threads_are_gone() {
    static ENDED: AtomicUsize = AtomicUsize::new(0);
    struct Witness;
    impl Drop for Witness {
        fn drop(&mut self) {
            ENDED.fetch_add(1, Relaxed);
        }
    }
    thread_local!(static WITNESS: Witness = const { Witness });

    let (mut schedule, all) = (entrants(8), Barrier::new(8));
    let has_met = [(); 8].map(|()| AtomicUsize::new(0));
    let winner = race(&mut schedule, 8, &warm(Limits::default()), |number, budget| {
        if has_met[number].fetch_add(1, Relaxed) == 0 {
            WITNESS.with(|_| all.wait());
        }
        if number == 5 { Ok(Turn::Won(number)) } else { spin(budget) }
    });
    assert_eq!((winner, ENDED.load(Relaxed)), (Ok(Some(5)), 7));
    assert!(schedule.0.iter().map(|entrant| entrant.1).eq(0..8));
}

#[test]
fn slices_and_the_tick_limit_count_the_work_of_all() {
    const LIMIT: u64 = 30_000_000;
    let budget = warm(Limits { ticks: Some(LIMIT), ..Limits::default() });
    let (mut schedule, counted) = (entrants(12), AtomicU64::new(budget.ticks()));
    let mut run = || {
        race(&mut schedule, 8, &budget, |_, budget| {
            loop {
                counted.fetch_add(100, Relaxed);
                budget.tick(100)?;
            }
        })
    };
    assert_eq!(budget.slice(LIMIT / 3, &mut run), Ok(None));
    assert!(budget.ticks() < LIMIT / 2);
    assert_eq!(run(), Err(Stop::Ticks));
    assert_eq!(budget.ticks(), counted.into_inner());
    assert!((LIMIT..LIMIT + 8 * 21_000).contains(&budget.ticks()), "{}", budget.ticks());
}

#[test]
fn a_share_pays_only_for_the_thread_that_has_its_turn() {
    let (budget, mut share) = (warm(Limits::default()), Share::new(1));
    share = share.with_turns(super::Turns::Geometric, 20 * WORTH_A_THREAD);
    let (caller, own) = (thread::current().id(), AtomicU64::new(0));
    let work = |_, budget: &Budget| loop {
        own.fetch_add(100 * u64::from(thread::current().id() == caller), Relaxed);
        budget.tick(100)?;
    };
    assert_eq!(share.take_turn(&budget, || race(&mut entrants(4), 4, &budget, work)), Ok(None));
    assert_eq!(share.total, own.into_inner());
}

#[test]
fn a_worker_is_held_to_the_memory_limit() {
    let budget = warm(Limits { bytes: Some(1000), ..Limits::default() });
    let caller = thread::current().id();
    let result = race(&mut entrants(2), 2, &budget, |_, budget| {
        budget.make_room(if thread::current().id() == caller { 0 } else { 1001 })?;
        spin(budget)
    });
    assert_eq!((result, budget.tick(0)), (Err(Stop::Memory), Err(Stop::Memory)));
}

#[test]
fn a_crew_ends_once_it_has_more_threads_than_entrants() {
    let (mut schedule, budget) = (entrants(6), warm(Limits::default()));
    let work = |number, budget: &Budget| if number > 2 { Ok(Turn::Left) } else { spin(budget) };
    assert_eq!(race(&mut schedule, 4, &budget, work), Ok(None));
    assert!(schedule.0.iter().map(|entrant| entrant.1).eq(0..3));
    assert_eq!(budget.tick(1), Ok(()));
}

#[test]
fn a_race_within_a_race_gets_the_spare_threads_and_ends_with_it() {
    let (sizes, is_inside) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let idle = |budget: &Budget, until: &dyn Fn() -> bool| {
        while !until() {
            budget.poll().map(|()| thread::yield_now())?;
        }
        Ok(Turn::Won(1))
    };
    let result = race(&mut entrants(2), 5, &warm(Limits::default()), |number, budget| {
        if number == 1 {
            return idle(budget, &|| is_inside.load(Relaxed));
        }
        for is_endless in [false, true] {
            let mut inner = entrants(9);
            let crew = inner.recruit(5, budget).expect("a crew");
            lock(&sizes).push(crew.workers);
            inner.side_by_side(&crew, budget, |_, _, budget| {
                is_inside.store(is_endless, Relaxed);
                idle(budget, &|| !is_endless)
            })?;
        }
        unreachable!("only the outer race can end that")
    });
    assert_eq!((result, sizes.into_inner().unwrap()), (Ok(Some(1)), vec![3, 3]));
}

#[test]
fn waiting_for_a_lock_ends_with_the_crew() {
    let (mutex, budget) =
        (Mutex::new(()), warm(Limits { ticks: Some(1 << 22), ..Limits::default() }));
    let _held = lock(&mutex);
    let result = race(&mut entrants(2), 2, &budget, |number, budget| match number {
        0 => budget.wait_for(&mutex).map(|_| Turn::Won(0)),
        _ => spin(budget),
    });
    assert_eq!(result, Err(Stop::Ticks));
}

#[test]
fn a_panic_of_a_worker_reaches_the_caller_in_silence() {
    panics::install_hook();
    let (budget, caller) = (warm(Limits::default()), thread::current().id());
    let work = |_, budget: &Budget| {
        assert!(thread::current().id() == caller, "out of order");
        spin(budget)
    };
    let panic = panics::catch(true, || race(&mut entrants(4), 4, &budget, work)).err().unwrap();
    // Only a panic that is not printed has its place recorded.
    let message = panic.describe();
    assert!(message.contains("thread_tests.rs") && message.ends_with("out of order"), "{message}");
}

fn crew_of_three(budget: &Budget) -> Arc<Crew> {
    budget.recruit(3, 4).expect("a crew")
}

#[test]
fn the_caller_goes_on_without_a_thread_that_is_refused() {
    let budget = warm(Limits::default());
    for (stack_bytes, members) in [(1 << 20, 4), (usize::MAX / 4, 1)] {
        let count = AtomicUsize::new(0);
        let work = |_: &Budget| _ = count.fetch_add(1, Relaxed);
        assert!(on_threads(&crew_of_three(&budget), stack_bytes, &budget, &work).is_ok());
        assert_eq!(count.into_inner(), members);
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[test]
fn workers_do_not_inherit_an_odd_floating_point_mode() {
    use crate::float_mode::{behaves_as_default, tests::in_odd_modes};
    let (budget, caller) = (warm(Limits::default()), thread::current().id());
    let work = |_: &Budget| assert!(thread::current().id() == caller || behaves_as_default());
    in_odd_modes(|| assert!(on_threads(&crew_of_three(&budget), 1 << 20, &budget, &work).is_ok()));
}
