//! Each time that the host configures a device, its endpoints start afresh, with DATA0.
//!
//! The HAL sees to that only after a bus reset. Without one, a packet each way could be taken for a repeat and dropped.

use rp2040_hal::{pac, usb::UsbBus};
use usb_device::{
    class::{ControlOut, UsbClass},
    control::{Recipient, Request, RequestType},
};
use usbd_serial::CdcAcmClass;

/// The controller's slower clock must see the rest of a buffer's word before its AVAILABLE bit.
const SETTLE_CYCLES: u32 = 12;

/// Watches the host's requests, and answers none.
pub struct Restart {
    /// Places in the table of buffers, where each endpoint has IN and then OUT.
    to_host: usize,
    from_host: usize,
    packet: u16,
}

impl Restart {
    pub fn of(serial: &CdcAcmClass<'_, UsbBus>) -> Self {
        Self {
            to_host: 2 * serial.write_ep().address().index(),
            from_host: 2 * serial.read_ep().address().index() + 1,
            packet: serial.max_packet_size(),
        }
    }
}

impl UsbClass<UsbBus> for Restart {
    fn control_out(&mut self, transfer: ControlOut<'_, '_, '_, UsbBus>) {
        let &Request { request_type, recipient, request, .. } = transfer.request();
        if (request_type, recipient, request)
            != (RequestType::Standard, Recipient::Device, Request::SET_CONFIGURATION)
        {
            return;
        }
        // SAFETY: the HAL keeps no copy of these words, and the host leaves the endpoints alone until it has its answer.
        let memory = unsafe { pac::USBCTRL_DPRAM::steal() };
        // The HAL flips the toggle before it sends.
        memory.ep_buffer_control(self.to_host).write(|w| w.pid_0().set_bit());
        let from_host = memory.ep_buffer_control(self.from_host);
        // SAFETY: the endpoint's buffer has this length.
        from_host.write(|w| unsafe { w.length_0().bits(self.packet) });
        cortex_m::asm::delay(SETTLE_CYCLES);
        from_host.modify(|_, w| w.available_0().set_bit());
    }
}
