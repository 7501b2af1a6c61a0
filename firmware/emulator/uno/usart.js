// The ATmega328P's USART with its real buffers (datasheet, chapter "USART0"). That of avr8js holds one byte.

import { Receiver, Transmitter } from "../serial.js";

/** @import { Core } from "./core.js" */

const [UCSRA, UCSRB, UCSRC, UBRRL, UBRRH, UDR] = [0xc0, 0xc1, 0xc2, 0xc4, 0xc5, 0xc6];
const [RXC, TXC, UDRE, FE, DOR, U2X] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x02];
const [RXEN, TXEN] = [0x10, 0x08];
const EIGHT_BITS_NO_PARITY = 0x06;
const BUFFERED_FRAMES = 2;

/**
 * Each interrupt's enable bit in UCSRB has the place of its flag in UCSRA.
 *
 * @param {number} address
 * @param {number} mask
 */
function interrupt(address, mask) {
  const constant = mask !== TXC;
  return { address, flagRegister: UCSRA, flagMask: mask, enableRegister: UCSRB, enableMask: mask, constant };
}

const [RECEIVED, EMPTY, SENT] = [interrupt(0x24, RXC), interrupt(0x26, UDRE), interrupt(0x28, TXC)];

export class Usart {
  overruns = 0;
  /** @type {{byte: number, flags: number}[]} The buffer, then a frame that waits in the shift register. */
  #frames = [];
  #lostFrame = false;
  /** @type {number | undefined} */
  #toSend;

  /**
   * @param {Core} core
   * @param {() => void} onOutput Called when `output` may have changed.
   */
  constructor(core, onOutput) {
    const { cpu } = core;
    this.core = core;
    this.receiver = new Receiver(core, {
      baud: () => (cpu.data[UCSRB] & RXEN ? this.#baud() : null),
      onStartBit: () => this.#startFrame(),
      onFrame: (byte, framingError) => this.#endFrame(byte, framingError),
    });
    this.transmitter = new Transmitter(core, {
      baud: () => this.#baud(),
      take: () => this.#takeToSend(),
      onLevel: onOutput,
      onIdle: () => {
        cpu.setInterruptFlag(SENT);
        onOutput();
      },
    });

    cpu.data[UCSRA] = UDRE;
    cpu.data[UCSRC] = EIGHT_BITS_NO_PARITY;
    cpu.writeHooks[UCSRA] = (value, old) => {
      cpu.data[UCSRA] = (old & ~U2X) | (value & U2X);
      cpu.clearInterruptByFlag(SENT, value);
      return true;
    };
    cpu.writeHooks[UCSRB] = (value) => {
      cpu.data[UCSRB] = value;
      if (!(value & RXEN)) this.#frames = [];
      this.#showOldestFrame();
      for (const source of [RECEIVED, EMPTY, SENT]) cpu.updateInterruptEnable(source, value);
      onOutput();
      return true;
    };
    cpu.writeHooks[UDR] = (value) => this.#send(value);
    cpu.readHooks[UDR] = () => {
      const frame = this.#frames.shift();
      this.#showOldestFrame();
      return frame?.byte ?? 0;
    };
  }

  /** The level that the transmitter forces on D1, or null while the port has the pin. */
  get output() {
    return this.core.cpu.data[UCSRB] & TXEN || this.transmitter.busy ? this.transmitter.mark : null;
  }

  #baud() {
    const { data } = this.core.cpu;
    if (data[UCSRC] !== EIGHT_BITS_NO_PARITY) this.core.faults.add("the USART is not set to 8N1");
    return this.core.hertz / (data[UCSRA] & U2X ? 8 : 16) / ((((data[UBRRH] & 0x0f) << 8) | data[UBRRL]) + 1);
  }

  #startFrame() {
    if (this.#frames.length > BUFFERED_FRAMES) {
      this.#frames.pop();
      this.#lostFrame = true;
      this.overruns += 1;
    }
  }

  /**
   * @param {number} byte
   * @param {boolean} framingError
   */
  #endFrame(byte, framingError) {
    this.#frames.push({ byte, flags: (framingError ? FE : 0) | (this.#lostFrame ? DOR : 0) });
    this.#lostFrame = false;
    this.#showOldestFrame();
  }

  #showOldestFrame() {
    const { cpu } = this.core;
    const oldest = this.#frames.at(0);
    cpu.data[UCSRA] = (cpu.data[UCSRA] & ~(FE | DOR)) | (oldest?.flags ?? 0);
    if (oldest) cpu.setInterruptFlag(RECEIVED);
    else cpu.clearInterrupt(RECEIVED);
  }

  /** @param {number} byte */
  #send(byte) {
    const { cpu, faults } = this.core;
    if (this.#toSend !== undefined || !(cpu.data[UCSRB] & TXEN)) {
      faults.add("UDR0 was written while the transmitter was full or off");
    } else {
      this.#toSend = byte;
      cpu.clearInterrupt(EMPTY);
      this.transmitter.wake();
    }
    return true;
  }

  #takeToSend() {
    const byte = this.#toSend;
    this.#toSend = undefined;
    this.core.cpu.setInterruptFlag(EMPTY);
    return byte;
  }
}
