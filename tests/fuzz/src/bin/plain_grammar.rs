#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| extra_fuzz::plain_grammar(data));
