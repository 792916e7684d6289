//! The library, through its public Rust API and its C ABI.

mod abi;
mod c_programs;
mod callbacks;
mod limits;
mod oracle;
#[path = "../support/random.rs"]
mod random;
mod scale;
mod terms;
mod tester;
mod values;
mod walks;
