//! Large inputs need no large stack, and cost in proportion. Cost is counted in bytes allocated and
//! in ticks, which repeat exactly.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::thread;

use realprop::{Answer, Relation, Solver};

thread_local! {
    static ALLOCATED: Cell<u64> = const { Cell::new(0) };
    static FREED: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size() as u64);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        FREED.set(FREED.get() + layout.size() as u64);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static COUNTING: Counting = Counting;

fn bytes_held() -> u64 {
    ALLOCATED.get().wrapping_sub(FREED.get())
}

/// Runs `work` on a tenth of `size` and on all of it, on a stack of 512 KiB.
fn assert_scales(size: i32, work: fn(i32) -> Solver) {
    let cost = move |size| {
        let before = ALLOCATED.get();
        let statistics = work(size).statistics();
        let ticks =
            statistics.iter().filter(|entry| entry.0.ends_with(".ticks")).map(|entry| entry.1);
        [ALLOCATED.get() - before, ticks.sum()]
    };
    let thread =
        thread::Builder::new().stack_size(512 << 10).spawn(move || (cost(size / 10), cost(size)));
    let (small, large) = thread.unwrap().join().unwrap();
    let floor = 100_000;
    assert!(
        small.iter().zip(large).all(|(small, large)| large <= 25 * small + floor),
        "{small:?}, then {large:?}"
    );
}

fn decided(
    constraints: impl IntoIterator<Item = String>,
    engine: &str,
    expected: Answer,
) -> Solver {
    let mut solver = Solver::new();
    solver.set_option("engine", engine).unwrap();
    solver.set_option("tick-limit", "2000000000").unwrap();
    for (constraint, var) in constraints.into_iter().zip(1..) {
        solver.define_parsed(var, &constraint).unwrap();
        solver.push(var).unwrap();
    }
    assert_eq!(solver.check(), expected);
    solver
}

#[test]
fn deeply_nested_text() {
    assert_scales(200_000, |depth| {
        let text =
            format!("{}x{} > 0", "-(1 + ".repeat(depth as usize), ")".repeat(depth as usize));
        decided([text], "auto", Answer::Sat)
    });
}

#[test]
fn a_deep_nest_of_growing_sums() {
    assert_scales(200_000, |depth| {
        let mut solver = Solver::new();
        let mut sum = solver.new_var();
        for _ in 0..depth {
            let var = solver.new_var();
            let longer = solver.sub(var, sum).unwrap();
            solver.release(std::mem::replace(&mut sum, longer)).unwrap();
        }
        solver.define(1, sum, Relation::Gt).unwrap();
        solver
    });
}

#[test]
fn one_constraint_on_ten_thousand_variables() {
    assert_scales(10_000, |vars| {
        let sum: String = (0..vars).map(|at| format!("v{at}*v{} + ", at + 1)).collect();
        decided([sum + "1 < 0"], "auto", Answer::Sat)
    });
}

#[test]
fn ten_thousand_separate_variables() {
    assert_scales(10_000, |vars| {
        decided((0..vars).map(|at| format!("v{at}^2 = {at}")), "auto", Answer::Sat)
    });
}

fn chain(vars: i32) -> impl Iterator<Item = String> {
    (0..vars).map(|at| format!("v{at} * v{} > {}", at + 1, at % 3 + 1)).chain(["v0 < 0".into()])
}

#[test]
fn a_satisfiable_chain_of_ten_thousand_variables() {
    assert_scales(10_000, |vars| decided(chain(vars), "auto", Answer::Sat));
    assert_scales(10_000, |vars| decided(chain(vars), "nlsat", Answer::Sat));
}

#[test]
fn a_contradictory_chain_of_ten_thousand_variables() {
    assert_scales(10_000, |vars| {
        decided(chain(vars).chain([format!("v{vars} > 0")]), "auto", Answer::Unsat)
    });
}

#[test]
fn a_million_rounds_leave_memory_flat() {
    let atoms = ["x^2 + y^2 < 4", "x*y > 1", "x + y > 3", "x^2 = 2", "y < 0", "x - y = 1"];
    let mut solver = Solver::new();
    atoms.iter().zip(1..).for_each(|(atom, var)| solver.define_parsed(var, atom).unwrap());
    solver.push(1).unwrap();
    let mut run = |rounds: i32| {
        for round in 0..rounds {
            let lit = if round % 16 == 0 { 2 + round / 16 % 5 } else { -3 };
            solver.push(lit).unwrap();
            assert_eq!(solver.check(), if lit == 3 { Answer::Unsat } else { Answer::Sat });
            solver.pop(1).unwrap();
        }
        bytes_held()
    };
    let (early, late) = (run(50_000), run(950_000));
    assert!((late.wrapping_sub(early) as i64) < 256 << 10, "{early} bytes, then {late}");
}

#[test]
fn a_cycle_of_inequalities() {
    assert_scales(5000, |length| {
        let links = (0..length).map(|at| format!("v{at} < v{}", (at + 1) % length));
        decided(links, "auto", Answer::Unsat)
    });
}

#[test]
fn a_chain_of_equations_over_an_irrational() {
    assert_scales(2000, |length| {
        let links = (0..length).map(|at| format!("v{at} + 1 = v{}", at + 1));
        decided(links.chain([format!("v0 * v{length} = 2")]), "auto", Answer::Sat)
    });
}
