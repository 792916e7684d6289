#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| realprop_fuzz::read_constraint(text));
