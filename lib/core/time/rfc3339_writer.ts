import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, NO_BYTES, toBytes } from "../../codec/bytes.ts";

const SECONDS_IN_DAY = 86_400;
const LETTER_Z = 0x5a;

/** Writes times as `formatTime` does, with no string for any but the first of a day. */
export class Rfc3339Writer {
  #day = NaN;
  #dayText = NO_BYTES;

  /** Without `isUtc`, the time gets no Z. */
  write(output: ByteWriter, seconds: number, nanoseconds: number, isUtc = true): void {
    const day = Math.floor(seconds / SECONDS_IN_DAY);
    if (day !== this.#day) {
      this.#day = day;
      this.#dayText = toBytes(new Date(day * SECONDS_IN_DAY * 1000).toISOString().replace(/T.*/, "T"));
    }
    output.copy(this.#dayText);
    writeClock(output, seconds - day * SECONDS_IN_DAY, nanoseconds);
    if (isUtc) output.byte(LETTER_Z);
  }
}

/** `08:00:07.25` */
export function writeClock(output: ByteWriter, seconds: number, nanoseconds: number): void {
  const bytes = output.reserve(8);
  const at = output.length;
  for (let i = 6, rest = seconds | 0; i >= 0; i -= 3, rest = rest / 60 | 0) {
    bytes[at + i] = Byte.Zero + (rest % 60 / 10 | 0);
    bytes[at + i + 1] = Byte.Zero + rest % 10;
  }
  bytes[at + 2] = bytes[at + 5] = Byte.Colon;
  output.length += 8;
  if (nanoseconds === 0) return;
  output.byte(Byte.Dot);
  output.digits(nanoseconds, 9);
  while (output.bytes[output.length - 1] === Byte.Zero) output.length--;
}
