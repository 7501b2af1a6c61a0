// The ATmega328P's EEPROM (datasheet, "EEPROM Data Memory"). That of avr8js stores at once and reads while busy.

/** @import { Write } from "../protocol.js" */
/** @import { Core } from "./core.js" */

const [EECR, EEDR, EEAR] = [0x3f, 0x40, 0x41];
const [EERE, EEPE, EEMPE, EERIE, EEPM] = [0x01, 0x02, 0x04, 0x08, 0x30];
const SIZE = 1024;
const WRITE_NS = 3_300_000;
const ARMED_CYCLES = 4;
const [READ_HALT_CYCLES, WRITE_HALT_CYCLES] = [4, 2];
/** A cell holds neither its old value nor its new one while it is written. */
const GARBLE = 0x5a;

const READY = {
  address: 0x2c,
  flagRegister: EECR,
  flagMask: EEPE,
  inverseFlag: true,
  enableRegister: EECR,
  enableMask: EERIE,
  constant: true,
};

export class Eeprom {
  bytes = new Uint8Array(SIZE).fill(0xff);
  /** @type {Write[]} */
  writes = [];
  #armedUntil = -1;

  /**
   * @param {Core} core
   * @param {number[]} contents
   */
  constructor(core, contents) {
    const { cpu } = core;
    this.core = core;
    this.bytes.set(contents);
    cpu.writeHooks[EECR] = (value, old) => {
      const offset = cpu.dataView.getUint16(EEAR, true) % SIZE;
      cpu.data[EECR] = (old & EEPE) | (value & EERIE);
      if (value & EEPM) core.faults.add("the EEPROM's split erase and write are not modelled");
      if (old & EEPE) {
        if (value & (EERE | EEMPE)) core.faults.add("the EEPROM was used during a write");
      } else if (value & EERE) {
        cpu.data[EEDR] = this.bytes[offset];
        cpu.cycles += READ_HALT_CYCLES;
      } else if (value & EEPE) {
        this.#write(offset, cpu.data[EEDR]);
      } else if (value & EEMPE) {
        this.#armedUntil = cpu.cycles + ARMED_CYCLES;
      }
      cpu.updateInterruptEnable(READY, value);
      return true;
    };
  }

  /**
   * @param {number} offset
   * @param {number} byte
   */
  #write(offset, byte) {
    const { core } = this;
    if (core.cpu.cycles > this.#armedUntil) return void core.faults.add("EEPE was set too long after EEMPE");
    const startNs = Math.round(core.now());
    this.writes.push({ startNs, endNs: startNs + WRITE_NS, offset, bytes: [byte] });
    this.bytes[offset] = byte ^ GARBLE;
    core.cpu.data[EECR] |= EEPE;
    core.cpu.clearInterrupt(READY, false);
    core.cpu.cycles += WRITE_HALT_CYCLES;
    core.at(startNs + WRITE_NS, () => {
      this.bytes[offset] = byte;
      core.cpu.setInterruptFlag(READY);
    });
  }
}
