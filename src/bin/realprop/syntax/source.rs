//! The bytes of a script as people save it, with their lines and columns.
//!
//! It never reads further than it must, so that a program on the other end of a pipe gets each
//! answer before it sends the next command.

use std::io::{self, Cursor, Read};

use crate::failure::Place;

const CHUNK: usize = 1 << 16;

pub struct Source {
    input: Box<dyn Read>,
    buffer: Vec<u8>,
    at: usize,
    after_return: bool,
    /// Of the next byte.
    pub place: Place,
    /// What ended the input, if not its end.
    pub error: Option<io::Error>,
}

impl Source {
    /// Drops a byte-order mark, and turns UTF-16 into UTF-8.
    pub fn new(mut input: Box<dyn Read>) -> io::Result<Source> {
        let mut buffer = Vec::new();
        input.by_ref().take(3).read_to_end(&mut buffer)?;
        let unit: Option<fn([u8; 2]) -> u16> = match buffer[..] {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
            _ => None,
        };
        if let Some(unit) = unit {
            input.read_to_end(&mut buffer)?;
            let units: Vec<u16> = buffer.as_chunks().0.iter().copied().map(unit).collect();
            buffer = String::from_utf16_lossy(&units).into_bytes();
            input = Box::new(Cursor::new([]));
        }
        let at = if buffer.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        let place = Place { line: 1, column: 1 };
        Ok(Source { input, buffer, at, after_return: false, place, error: None })
    }

    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.buffer.get(self.at).copied().or_else(|| self.refill())
    }

    #[cold]
    fn refill(&mut self) -> Option<u8> {
        self.buffer.resize(CHUNK, 0);
        let length = loop {
            match self.input.read(&mut self.buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.map_err(|error| self.error = Some(error)).unwrap_or(0),
            }
        };
        if length == 0 {
            // A terminal would wait for more after its end of file.
            self.input = Box::new(io::empty());
        }
        self.buffer.truncate(length);
        self.at = 0;
        self.buffer.first().copied()
    }

    /// Takes the next byte if `wanted` accepts it. Lines end in LF, CR LF or CR.
    #[inline]
    pub fn next_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        let byte = self.peek().filter(|&byte| wanted(byte))?;
        self.at += 1;
        match byte {
            b'\n' if self.after_return => {}
            b'\n' | b'\r' => {
                self.place = Place { line: self.place.line.saturating_add(1), column: 1 }
            }
            0x80..0xc0 => {}
            _ => self.place.column = self.place.column.saturating_add(1),
        }
        self.after_return = byte == b'\r';
        Some(byte)
    }
}
