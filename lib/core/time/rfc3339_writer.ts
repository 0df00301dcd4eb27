import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, NO_BYTES, toBytes } from "../../codec/bytes.ts";

export const SECONDS_IN_DAY = 86_400;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

/** Writes times as `formatTime` does, with no string for any but the first of a day. */
export class Rfc3339Writer {
  #day = NaN;
  #dayText = NO_BYTES;

  /** Without `isUtc`, the time gets no Z. */
  write(output: ByteWriter, seconds: number, nanoseconds: number, isUtc = true): void {
    this.writeDate(output, seconds);
    output.byte(LETTER_T);
    writeClock(output, seconds - this.#day * SECONDS_IN_DAY, nanoseconds);
    if (isUtc) output.byte(LETTER_Z);
  }

  writeDate(output: ByteWriter, seconds: number): void {
    const day = Math.floor(seconds / SECONDS_IN_DAY);
    if (day !== this.#day) {
      this.#day = day;
      this.#dayText = toBytes(new Date(day * SECONDS_IN_DAY * 1000).toISOString().replace(/T.*/, ""));
    }
    output.copy(this.#dayText);
  }
}

function writePair(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = Byte.Zero + (value / 10 | 0);
  bytes[at + 1] = Byte.Zero + value % 10;
}

/** `08:00:07.25`. The hours may go past 24. */
export function writeClock(output: ByteWriter, seconds: number, nanoseconds: number): void {
  const hours = Math.floor(seconds / 3600);
  if (hours >= 100) output.digits(Math.floor(hours / 100));
  const bytes = output.reserve(8);
  const at = output.length;
  const rest = seconds - hours * 3600 | 0;
  writePair(bytes, at, (hours | 0) % 100);
  writePair(bytes, at + 3, rest / 60 | 0);
  writePair(bytes, at + 6, rest % 60);
  bytes[at + 2] = bytes[at + 5] = Byte.Colon;
  output.length += 8;
  if (nanoseconds === 0) return;
  output.byte(Byte.Dot);
  output.digits(nanoseconds, 9);
  while (output.bytes[output.length - 1] === Byte.Zero) output.length--;
}
