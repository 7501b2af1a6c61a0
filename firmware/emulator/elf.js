// Reads what a programmer would flash from a 32-bit, little-endian ELF file.

import { readFileSync } from "node:fs";

const PT_LOAD = 1;

/**
 * Bytes and the address that they are stored at, with where they end up and their size there.
 *
 * @typedef {{storedAt: number, bytes: Uint8Array, runsAt: number, size: number}} Segment
 */

/**
 * @param {string} path
 * @returns {Segment[]}
 */
export function readSegments(path) {
  const file = readFileSync(path);
  if (file.toString("latin1", 0, 6) !== "\x7fELF\x01\x01") {
    throw new Error(`${path} is not a 32-bit, little-endian ELF file`);
  }
  const [table, entrySize, count] = [file.readUInt32LE(28), file.readUInt16LE(42), file.readUInt16LE(44)];
  return Array.from({ length: count }, (_, index) => table + index * entrySize)
    .filter((entry) => file.readUInt32LE(entry) === PT_LOAD)
    .map((entry) => {
      const [offset, runsAt, storedAt, length, size] = [4, 8, 12, 16, 20].map((at) => file.readUInt32LE(entry + at));
      return { storedAt, bytes: file.subarray(offset, offset + length), runsAt, size };
    });
}
