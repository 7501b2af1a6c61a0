#![no_main]

use lcdkit_sim::capture::Capture;

const HEADER: &[u8] = b"$timescale 10 ns $end
$var wire 1 r RS $end $var wire 1 w RW $end $var wire 1 e E $end $var wire 4 d D [7:4] $end
$enddefinitions $end\n";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lcdkit_fuzz::check(Capture::from_text(input));
    lcdkit_fuzz::check(Capture::from_text([HEADER, input].concat().as_slice()));
});
