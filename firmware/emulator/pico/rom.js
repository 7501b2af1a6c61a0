// Stands in for the boot ROM, which rp2040js does not ship.

import { RAM_END, RAM_START } from "./core.js";

/** @import { Core } from "./core.js" */
/** @import { Flash } from "./flash.js" */

const BOOT2_LENGTH = 256;
const CRC_POLYNOMIAL = 0x04c1_1db7;
/** Where the ROM keeps the address of its look-up function. */
const LOOKUP_POINTER = 0x18;
const [FIRST_ROUTINE, ROUTINE_LENGTH] = [0x100, 8];
const [BKPT, BX_LR, THUMB] = [0xbe00, 0x4770, 1];
const WAIT = 0xff;

/**
 * Installs the flash routines. Each is a breakpoint that does its work, one that waits for the flash, and a return.
 *
 * @param {Core} core
 * @param {Flash} flash
 */
export function installRom(core, flash) {
  const { chip } = core;
  const cpu = chip.core;
  /** @type {[code: string, routine: (...args: number[]) => void][]} */
  const routines = [
    ["", (_table, code) => void (cpu.registers[0] = lookUp(String.fromCharCode(code & 0xff, code >> 8)))],
    ["IF", () => flash.leaveXip()],
    ["EX", () => flash.leaveXip()],
    ["RE", (address, length) => flash.erase(address, length)],
    ["RP", (to, from, length) => flash.program(to, Array.from({ length }, (_, at) => cpu.readUint8(from + at)))],
    ["FC", () => flash.flushCache()],
  ];
  /** @param {string} code */
  function lookUp(code) {
    const index = routines.findIndex(([known]) => known === code);
    if (index < 0) core.crash(`the ROM's routine ${code} has no stand-in`);
    return FIRST_ROUTINE + index * ROUTINE_LENGTH + THUMB;
  }

  const halfwords = new Uint16Array(chip.bootrom.buffer);
  halfwords[LOOKUP_POINTER / 2] = lookUp("");
  routines.forEach(([code], index) => halfwords.set([BKPT | index, BKPT | WAIT, BX_LR], lookUp(code) >> 1));
  chip.onBreak = (index) => {
    if (cpu.PC >= chip.bootrom.byteLength) return core.crash("the firmware ran an undefined instruction");
    if (index !== WAIT) return routines[index][1](...cpu.registers.subarray(0, 3));
    core.sleep(() => !flash.isBusy);
    // An interrupt has come, and will return to this breakpoint.
    if (flash.isBusy) cpu.PC -= 2;
  };
}

/**
 * Does what the ROM does at power-on: copies the second stage to the top of RAM, checks it and enters it.
 *
 * @param {Core} core
 */
export function boot(core) {
  const { chip } = core;
  const boot2 = chip.flash.subarray(0, BOOT2_LENGTH);
  if (crc32(boot2.subarray(0, -4)) !== chip.flashView.getInt32(BOOT2_LENGTH - 4, true)) {
    core.crash("the second-stage boot loader has the wrong checksum");
  }
  const start = RAM_END - BOOT2_LENGTH;
  chip.sram.set(boot2, start - RAM_START);
  Object.assign(chip.core, { PC: start, SP: start, LR: 0 });
}

/**
 * CRC-32/MPEG-2.
 *
 * @param {Uint8Array} bytes
 */
function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? CRC_POLYNOMIAL : 0);
  }
  return crc;
}
