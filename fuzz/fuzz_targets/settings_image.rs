#![no_main]

use lcdkit_serial::{Controller, Settings, Straps};

const CHECKSUM_AT: usize = 166;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // Also with a right header and checksum, which a fuzzer cannot guess.
    let mut record = [b"LCDK\x01", input].concat();
    record.resize(CHECKSUM_AT, 0);
    record.extend(crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&record).to_be_bytes());

    for settings in [input, &record].into_iter().flat_map(Settings::from_image) {
        assert_eq!(Settings::from_image(&settings.to_image()).as_ref(), Ok(&settings));
        if let Ok(eeprom) = settings.to_ilm216() {
            assert_eq!(Settings::from_ilm216(&eeprom).to_ilm216(), Ok(eeprom));
        }
        let mut straps = Straps::NONE;
        straps.test = input.len() % 2 == 1;
        assert_eq!(Controller::new(&mut settings.to_image(), straps, |_| true).size(), settings.size());
    }
});
