#![no_main]

use lcdkit_sim::capture::Capture;

const HEADERS: [&[u8]; 3] = [b"", b"Time [s],RS,E,D4,D5,D6,D7\n", b"; Samplerate: 1 MHz\nSCL;SDA\n"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for header in HEADERS {
        lcdkit_fuzz::check(Capture::from_text([header, input].concat().as_slice()));
    }
});
