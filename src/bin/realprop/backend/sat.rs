//! CaDiCaL, with a [`Theory`] as its propagator.

extern crate cadical_sys;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use realprop::capi;

use super::progress::{Counts, Progress};
use super::{Relation, Term, Theory};
use crate::args::Settings;
use crate::failure::Outcome;

#[link(name = "realprop_glue", kind = "static")]
unsafe extern "C" {
    fn glue_new(theory: *mut c_void, share_clauses: bool, fresh_vars: bool) -> *mut c_void;
    fn glue_free(host: *mut c_void);
    fn glue_new_var(host: *mut c_void) -> c_int;
    fn glue_atom(host: *mut c_void, var: c_int, term: i64, relation: i32) -> i32;
    fn glue_add_clause(host: *mut c_void, lits: *const c_int, len: usize);
    fn glue_solve(host: *mut c_void, assumptions: *const c_int, len: usize) -> c_int;
    fn glue_error(host: *mut c_void) -> *const c_char;
    fn glue_holds(host: *mut c_void, lit: c_int) -> bool;
    fn glue_failed(host: *mut c_void, lit: c_int) -> bool;
    fn glue_counts(host: *mut c_void) -> *const Counts;
    fn glue_catch_interrupts(theory: *mut c_void);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
}

pub struct Sat {
    host: *mut c_void,
    pub theory: Theory,
    verbose: bool,
    vars: u64,
    clauses: u64,
}

impl Drop for Sat {
    fn drop(&mut self) {
        unsafe { glue_free(self.host) }
    }
}

impl Sat {
    pub fn new(settings: &Settings) -> Outcome<Sat> {
        let theory = Theory::new()?;
        settings.options.iter().try_for_each(|(name, value)| theory.set_option(name, value))?;
        let host =
            unsafe { glue_new(theory.handle.cast(), settings.share_clauses, settings.fresh_vars) };
        Ok(Sat { host, theory, verbose: settings.verbose, vars: 0, clauses: 0 })
    }

    pub fn new_var(&mut self) -> i32 {
        self.vars += 1;
        unsafe { glue_new_var(self.host) }
    }

    /// The literal for `term relation 0`, which is new only if no form of that constraint has one.
    pub fn atom(&mut self, term: Term, relation: Relation) -> Outcome<i32> {
        if let Some(lit) = self.theory.find(term, relation)? {
            return Ok(lit);
        }
        let var = self.new_var();
        self.theory.check(unsafe { glue_atom(self.host, var, term.0, relation as i32) })?;
        Ok(var)
    }

    pub fn add_clause(&mut self, lits: &[i32]) {
        self.clauses += 1;
        unsafe { glue_add_clause(self.host, lits.as_ptr(), lits.len()) }
    }

    /// Ctrl-C makes it unknown.
    pub fn solve(&mut self, assumptions: &[i32]) -> Outcome<Answer> {
        let handle = self.theory.handle;
        let progress = Progress::new(unsafe { glue_counts(self.host) });
        let report = self.verbose.then_some(Progress::report as _);
        let (answer, error) = unsafe {
            capi::realprop_set_terminate(handle, (&raw const progress).cast_mut().cast(), report);
            glue_catch_interrupts(handle.cast());
            let answer = glue_solve(self.host, assumptions.as_ptr(), assumptions.len());
            glue_catch_interrupts(ptr::null_mut());
            capi::realprop_set_terminate(handle, ptr::null_mut(), None);
            (answer, glue_error(self.host))
        };
        if !error.is_null() {
            return Err(unsafe { CStr::from_ptr(error) }.to_string_lossy().into_owned().into());
        }
        Ok(match answer {
            capi::REALPROP_SAT => Answer::Sat,
            capi::REALPROP_UNSAT => Answer::Unsat,
            _ => Answer::Unknown,
        })
    }

    /// Only right after sat.
    pub fn holds(&self, lit: i32) -> bool {
        unsafe { glue_holds(self.host, lit) }
    }

    /// Only right after unsat: whether the refutation used this assumption.
    pub fn failed(&self, lit: i32) -> bool {
        unsafe { glue_failed(self.host, lit) }
    }

    /// Those of the search, then those of the library.
    pub fn statistics(&self) -> Outcome<Vec<(String, u64)>> {
        let counts = unsafe { *glue_counts(self.host) };
        let own = [
            ("sat.vars", self.vars),
            ("sat.clauses", self.clauses),
            ("sat.decisions", counts.decisions),
            ("sat.backtracks", counts.backtracks),
            ("sat.full-assignments", counts.model_checks),
        ];
        let own = own.into_iter().map(|(name, value)| (name.into(), value));
        Ok(own.chain(self.theory.statistics()?).collect())
    }
}
