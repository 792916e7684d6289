//! From bytes to S-expressions.

mod expr;
mod reader;
mod source;

pub use expr::{Expr, Kind, quote_string, quote_symbol};
pub use reader::Reader;
