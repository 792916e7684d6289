#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| realprop_fuzz::read_smtlib(bytes));
