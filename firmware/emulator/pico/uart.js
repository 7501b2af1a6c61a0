// The RP2040's UART0 with its real FIFOs. That of rp2040js takes no time and no errors.

import { BasePeripheral } from "rp2040js";

import { Receiver, Transmitter } from "../serial.js";

/** @import { Core } from "./core.js" */

const [DR, FR, IBRD, FBRD, LCR_H, CR, IFLS, IMSC] = [0x00, 0x18, 0x24, 0x28, 0x2c, 0x30, 0x34, 0x38];
const [FRAMING_ERROR, OVERRUN] = [0x100, 0x800];
const [BUSY, RXFE, TXFF, RXFF, TXFE] = [0x08, 0x10, 0x20, 0x40, 0x80];
const [UARTEN, TXE, RXE] = [0x001, 0x100, 0x200];
const RXIM = 0x10;
const EIGHT_BITS_WITH_FIFOS = 0x70;
const DEPTH = 32;
const INTERRUPT_LEVELS = [4, 8, 16, 24, 28];
const IRQ = 20;

export class Uart extends BasePeripheral {
  overruns = 0;
  /** @type {Record<number, number>} */
  #registers = { [IBRD]: 0, [FBRD]: 0, [LCR_H]: 0, [CR]: TXE | RXE, [IFLS]: 0x12, [IMSC]: 0 };
  #divisor = 0;
  /** @type {number[]} */
  #received = [];
  /** @type {number[]} */
  #unsent = [];
  #lostFrame = false;

  /**
   * @param {Core} core
   * @param {() => void} onOutput Called when the transmitter's level may have changed.
   */
  constructor(core, onOutput) {
    super(core.chip, "UART0");
    this.core = core;
    this.receiver = new Receiver(core, {
      baud: () => (this.isReceiving ? this.#baud() : null),
      onFrame: (byte, framingError) => this.#endFrame(byte, framingError),
    });
    this.transmitter = new Transmitter(core, {
      baud: () => this.#baud(),
      take: () => (this.#isOn(TXE) ? this.#unsent.shift() : undefined),
      onLevel: onOutput,
    });
  }

  get isReceiving() {
    return this.#isOn(RXE);
  }

  /** @param {number} offset */
  readUint32(offset) {
    if (offset === FR) return this.#flags();
    if (offset !== DR) return this.#registers[offset] ?? super.readUint32(offset);
    const word = this.#received.shift() ?? 0;
    this.#updateInterrupt();
    return word;
  }

  /**
   * @param {number} offset
   * @param {number} value
   */
  writeUint32(offset, value) {
    const [registers, { faults }] = [this.#registers, this.core];
    if (offset === DR && this.#unsent.length === DEPTH) faults.add("UARTDR was written while the FIFO was full");
    else if (offset === DR) this.#unsent.push(value & 0xff);
    else if (offset in registers) registers[offset] = value;
    else super.writeUint32(offset, value);

    if (offset === LCR_H) {
      this.#divisor = (registers[IBRD] & 0xffff) + (registers[FBRD] & 0x3f) / 64;
      if (registers[CR] & UARTEN) faults.add("UARTLCR_H was written while the UART was on");
      if (value !== EIGHT_BITS_WITH_FIFOS) faults.add("the UART is not set to 8N1 with FIFOs");
    }
    if (registers[IMSC] & ~RXIM) faults.add("no interrupt of the UART but its receive level is modelled");
    this.transmitter.wake();
    this.#updateInterrupt();
  }

  /** @param {number} half */
  #isOn(half) {
    return (this.#registers[CR] & (UARTEN | half)) === (UARTEN | half);
  }

  #baud() {
    return this.core.chip.clocks.periFreq / 16 / this.#divisor;
  }

  #flags() {
    const [received, unsent] = [this.#received.length, this.#unsent.length];
    const input = received === 0 ? RXFE : received === DEPTH ? RXFF : 0;
    const output = unsent === 0 ? TXFE : unsent === DEPTH ? TXFF : 0;
    return input | output | (unsent > 0 || this.transmitter.busy ? BUSY : 0);
  }

  /**
   * @param {number} byte
   * @param {boolean} framingError
   */
  #endFrame(byte, framingError) {
    const isFull = this.#received.length === DEPTH;
    if (isFull) this.overruns += 1;
    else this.#received.push(byte | (framingError ? FRAMING_ERROR : 0) | (this.#lostFrame ? OVERRUN : 0));
    this.#lostFrame = isFull;
    this.#updateInterrupt();
  }

  #updateInterrupt() {
    const isDue = this.#received.length >= INTERRUPT_LEVELS[this.#registers[IFLS] >> 3];
    this.core.chip.setInterrupt(IRQ, isDue && (this.#registers[IMSC] & RXIM) !== 0);
  }
}
