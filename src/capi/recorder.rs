//! Writes a host's calls to the file that `REALPROP_TRACE` names, for `realprop --replay`.
//!
//! A line holds a function's name, its inputs, `=`, its result and any error message. The first half is written
//! before the work begins, so that a trace also shows a call that never came back.

use std::ffi::CStr;
use std::fmt::{Display, Write as _};
use std::fs::File;
use std::io::Write as _;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::pointers::{Array, Text};

const HEADER: &str = "realprop-trace 1\n";

/// An input of a call, as one word.
pub trait Recorded {
    fn word(&self) -> String;
}

impl<T: Display> Recorded for T {
    fn word(&self) -> String {
        self.to_string()
    }
}

impl Recorded for Text<'_> {
    fn word(&self) -> String {
        let Some(text) = self.0 else { return "null".into() };
        let mut word = String::from('"');
        for &byte in text.to_bytes() {
            if byte.is_ascii_graphic() && byte != b'%' {
                word.push(byte.into());
            } else {
                let _ = write!(word, "%{byte:02x}");
            }
        }
        word + "\""
    }
}

impl<T: Display> Recorded for Array<'_, T> {
    fn word(&self) -> String {
        let Some(items) = self.0 else { return "null".into() };
        format!("[{}]", items.iter().map(T::to_string).collect::<Vec<_>>().join(","))
    }
}

/// A trace that cannot be written must not disturb the host, so failures are ignored.
pub struct Recorder(File);

impl Recorder {
    /// The first handle of a process writes to the path itself, later ones to `PATH.2` and so on.
    pub fn from_environment() -> Option<Recorder> {
        static HANDLES: AtomicUsize = AtomicUsize::new(0);
        let mut path = std::env::var_os("REALPROP_TRACE").filter(|path| !path.is_empty())?;
        let number = HANDLES.fetch_add(1, Ordering::Relaxed) + 1;
        if number > 1 {
            path.push(format!(".{number}"));
        }
        let mut file = File::create(path).ok()?;
        file.write_all(HEADER.as_bytes()).ok()?;
        Some(Recorder(file))
    }

    #[cold]
    pub fn begin(&self, name: &str, inputs: &[&dyn Recorded]) {
        let line = inputs.iter().fold(name.to_owned(), |line, input| line + " " + &input.word());
        let _ = (&self.0).write_all(line.as_bytes());
    }

    #[cold]
    pub fn end(&self, result: i64, refusal: &CStr) {
        let refusal = refusal.to_string_lossy().replace(['\n', '\r'], " ");
        let line = if result < 0 {
            format!(" = {result} ; {refusal}\n")
        } else {
            format!(" = {result}\n")
        };
        let _ = (&self.0).write_all(line.as_bytes());
    }
}
