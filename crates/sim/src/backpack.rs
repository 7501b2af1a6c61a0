//! The PCF8574 port expander that puts an LCD on an I2C bus.

use lcdkit_hd44780::PinMap;

use crate::Pins;

impl Pins {
    /// The LCD's pins after `port` is written to a PCF8574 backpack.
    ///
    /// The expander has no direction register. A 0 pulls its pin low, and a 1 lets it float high, so reading
    /// the expander gives `port` less the lines that [`Chip::read_data`](crate::Chip::read_data) finds low.
    ///
    /// ```
    /// use lcdkit_hd44780::PinMap;
    /// use lcdkit_sim::Pins;
    ///
    /// let pins = Pins { rs: true, rw: false, e: true, data: 0x90, driven: 0x60 };
    /// assert_eq!(Pins::from_backpack(PinMap::ControlLow, 0x9D), pins);
    /// assert_eq!(Pins::from_backpack(PinMap::DataLow, 0xD9), pins);
    /// ```
    #[inline]
    pub const fn from_backpack(map: PinMap, port: u8) -> Self {
        let data = map.data_from_port(port);
        Self {
            rs: port & map.rs() != 0,
            rw: port & map.rw() != 0,
            e: port & map.enable() != 0,
            data,
            driven: !data & 0xF0,
        }
    }
}
