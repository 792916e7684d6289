//! The sign conditions of a list of terms.
//!
//! Each step is a call of its own, so the handle is free while the host's callback runs.

use std::ffi::{c_int, c_void};

use super::boundary::{Handle, call};
use super::codes::REALPROP_OK;
use super::pointers::{Array, null};
use super::terms::{TermId, terms_of};

/// Calls `visit(data, signs, len)` once for each list of signs (-1, 0, 1) that the terms take at
/// some point, in lexicographic order. The stack plays no part. During a visit the model is such a
/// point, which `realprop_model_value` and its kin read. `visit` must return normally and must not
/// free the handle; it ends the search by returning non-zero.
///
/// Returns 1 once all have been visited, and 0 if `visit` or a limit ended the search first. The
/// search for each point has the limits of one check, and `realprop_unknown_reason` names the one
/// that struck. Like a check, this ends the last answer.
///
/// Errors: UNKNOWN_TERM, TOO_LARGE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn realprop_sign_conditions(
    handle: *mut Handle,
    terms: *const TermId,
    len: usize,
    data: *mut c_void,
    visit: Option<unsafe extern "C" fn(data: *mut c_void, signs: *const i32, len: usize) -> c_int>,
) -> i32 {
    let (handle, terms) = unsafe { (handle.as_ref(), Array::new(terms, len)) };
    let mut begun = None;
    let code = call(handle, "sign_conditions", &[&terms, &u8::from(visit.is_some())], |session| {
        let visit = visit.ok_or_else(|| null("the callback"))?;
        begun = Some((visit, session.solver.begin_sign_conditions(&terms_of(terms)?)?));
        Ok(REALPROP_OK)
    });
    let Some((visit, mut conditions)) = begun else { return code };
    let mut stopped = false;
    loop {
        let mut found = None;
        let code = call(handle, "sign_conditions_next", &[&u8::from(stopped)], |session| {
            session.end_loans();
            if stopped {
                session.solver.drop_sample();
                return Ok(0);
            }
            found = session.solver.next_sign_condition(&mut conditions);
            Ok(i32::from(session.solver.answer().is_none()))
        });
        let Some(signs) = found else { return code };
        let signs: Vec<i32> = signs.into_iter().map(|sign| sign as i32).collect();
        stopped = unsafe { visit(data, signs.as_ptr(), signs.len()) } != 0;
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;
    use std::ptr;

    use super::*;
    use crate::capi::*;

    struct Visits {
        handle: *mut Handle,
        most: usize,
        seen: Vec<(Vec<i32>, String)>,
    }

    unsafe extern "C" fn note(data: *mut c_void, signs: *const i32, len: usize) -> c_int {
        unsafe {
            let (visits, mut text) = (&mut *data.cast::<Visits>(), ptr::null());
            assert_eq!(realprop_model_smtlib(visits.handle, c"x".as_ptr(), &mut text), REALPROP_OK);
            let value = CStr::from_ptr(text).to_string_lossy().into_owned();
            visits.seen.push((std::slice::from_raw_parts(signs, len).to_vec(), value));
            (visits.seen.len() == visits.most).into()
        }
    }

    #[test]
    fn the_callback_reads_samples_and_can_stop_the_search() {
        unsafe {
            let handle = realprop_new();
            let x = realprop_term_var(handle, c"x".as_ptr());
            let two = realprop_term_ratio(handle, 2, 1);
            let terms = [x, realprop_term_sub(handle, two, realprop_term_pow(handle, x, 2))];
            let run = |terms: &[TermId], most| {
                let mut visits = Visits { handle, most, seen: Vec::new() };
                let data = (&raw mut visits).cast();
                let code =
                    realprop_sign_conditions(handle, terms.as_ptr(), terms.len(), data, Some(note));
                (code, visits.seen)
            };
            let (code, seen) = run(&terms, usize::MAX);
            assert_eq!((code, seen.len()), (1, 7));
            assert_eq!(seen[1], (vec![-1, 0], "(root-obj (+ (^ x 2) (- 2)) 1)".into()));
            assert_eq!(run(&terms, 2), (0, seen[..2].to_vec()));
            assert_eq!(
                realprop_model_smtlib(handle, c"x".as_ptr(), &mut ptr::null()),
                REALPROP_ERROR_STATE
            );

            assert_eq!(run(&[x, 999], 1), (REALPROP_ERROR_UNKNOWN_TERM, Vec::new()));
            let without_callback = realprop_sign_conditions(handle, &x, 1, ptr::null_mut(), None);
            assert_eq!(without_callback, REALPROP_ERROR_ARGUMENT);
            realprop_set_option(handle, c"tick-limit".as_ptr(), c"1".as_ptr());
            assert_eq!(run(&terms, 1), (0, Vec::new()));
            assert_eq!(realprop_unknown_reason(handle, ptr::null_mut()), REALPROP_REASON_TICKS);
            realprop_free(handle);
        }
    }
}
