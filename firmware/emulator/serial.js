// The two shift registers of a UART, bit by bit. A wrong rate or polarity garbles bytes as it would on a wire.

import { Trace } from "./protocol.js";

/** @import { Clock } from "./protocol.js" */

const STOP_BIT = 9;

/**
 * The ten bits of a frame, with true for mark.
 *
 * @param {number} byte
 */
export function frameBits(byte, stop = true) {
  return [false, ...Array.from({ length: 8 }, (_, bit) => ((byte >> bit) & 1) === 1), stop];
}

/**
 * @typedef {object} ReceiverPort
 * @property {() => number | null} baud The rate that the firmware has set, or null while the receiver is off.
 * @property {() => void} [onStartBit]
 * @property {(byte: number, framingError: boolean) => void} onFrame Called in the middle of the stop bit.
 */

/** Waits for an edge from mark to space, then samples the middle of each bit at the firmware's rate. */
export class Receiver {
  #mark = true;
  #busy = false;

  /**
   * @param {Clock} clock
   * @param {ReceiverPort} port
   */
  constructor(clock, port) {
    this.clock = clock;
    this.port = port;
    this.baud = new Trace(clock, 0);
  }

  /** @param {boolean} mark The level after any inverter in the chip. */
  setLevel(mark) {
    const falls = this.#mark && !mark;
    this.#mark = mark;
    if (falls && !this.#busy) this.#sample(this.clock.now(), 0, 0);
  }

  /**
   * @param {number} lastNs
   * @param {number} bit
   * @param {number} byte The bits so far.
   */
  #sample(lastNs, bit, byte) {
    const baud = this.port.baud();
    this.#busy = baud !== null;
    if (baud === null) return;
    const atNs = lastNs + (bit === 0 ? 0.5e9 : 1e9) / baud;
    this.clock.at(atNs, () => {
      this.#busy = false;
      if (bit === STOP_BIT) {
        this.baud.set(Math.round(baud));
        this.port.onFrame(byte, !this.#mark);
      } else if (bit > 0) {
        this.#sample(atNs, bit + 1, byte | (Number(this.#mark) << (bit - 1)));
      } else if (!this.#mark) {
        this.port.onStartBit?.();
        this.#sample(atNs, 1, 0);
      }
    });
  }
}

/**
 * @typedef {object} TransmitterPort
 * @property {() => number} baud Read for each bit, so a change of rate spoils a frame that is under way.
 * @property {() => number | undefined} take The next byte from the UART's buffer, if it has one.
 * @property {() => void} onLevel Called when `mark` may have changed.
 * @property {() => void} [onIdle] Called when a frame has ended and no byte follows.
 */

/** Sends frames back to back for as long as the UART's buffer has bytes. */
export class Transmitter {
  mark = true;
  busy = false;

  /**
   * @param {Clock} clock
   * @param {TransmitterPort} port
   */
  constructor(clock, port) {
    this.clock = clock;
    this.port = port;
  }

  /** Call this after putting a byte in the buffer. */
  wake() {
    if (!this.busy) this.#shift(this.clock.now(), []);
  }

  /**
   * @param {number} atNs
   * @param {boolean[]} bits What is left of the frame.
   */
  #shift(atNs, bits) {
    if (bits.length === 0) {
      const byte = this.port.take();
      this.busy = byte !== undefined;
      if (byte === undefined) return void this.port.onIdle?.();
      bits = frameBits(byte);
    }
    this.mark = bits[0];
    this.port.onLevel();
    const nextNs = atNs + 1e9 / this.port.baud();
    this.clock.at(nextNs, () => this.#shift(nextNs, bits.slice(1)));
  }
}
