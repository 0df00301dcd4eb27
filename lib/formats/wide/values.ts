// The parts of a record, as a table holds them.

import { Byte, byteSet } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { NANOSECONDS_IN, type Precision } from "../../codec/time.ts";
import { type Dialect, DIALECTS } from "../../codec/dialect.ts";
import type { Batch } from "../../core/batch/batch.ts";

/** For each byte, what it stands for after a backslash; 0 if the backslash then stays. */
export type Unescapes = Uint8Array;

function tableOf(escapes: Uint8Array, hasLetters = false): Unescapes {
  const meanings = escapes.map((isEscape, byte) => isEscape * byte);
  for (const pair of hasLetters ? ["n\n", "r\r", "t\t"] : []) {
    meanings[pair.charCodeAt(0)] = pair.charCodeAt(1);
  }
  return meanings;
}

const IN_STRINGS = tableOf(byteSet('"\\'));
const IN_GO_STRINGS = tableOf(byteSet('"\\'), true);
const IN_TAGS = tableOf(DIALECTS.go.tagValue.escapes);
const IN_V3_TAGS = tableOf(DIALECTS.v3.tagValue.escapes);

export function unescapesOf(kind: Kind, dialect: Dialect): Unescapes {
  if (kind === Kind.Tag) return dialect === DIALECTS.v3 ? IN_V3_TAGS : IN_TAGS;
  return dialect.letterEscapes ? IN_GO_STRINGS : IN_STRINGS;
}

/** Returns where the text ends in `target`, which must have room for it. */
export function copyUnescaped(
  bytes: Uint8Array,
  start: number,
  end: number,
  unescapes: Unescapes,
  target: Uint8Array,
  to: number,
): number {
  for (let at = start; at < end; at++) {
    let byte = bytes[at]!;
    if (byte === Byte.Backslash && at + 1 < end && unescapes[bytes[at + 1]!] !== 0) {
      byte = unescapes[bytes[++at]!]!;
    }
    target[to++] = byte;
  }
  return to;
}

/** A record's time, cut to a unit. */
export class RecordTime {
  seconds = 0;
  nanoseconds = 0;
  readonly #unit: number;

  constructor(precision: Precision = "ns") {
    this.#unit = Number(NANOSECONDS_IN[precision]);
  }

  read(batch: Batch, record: number): void {
    const unit = this.#unit;
    this.seconds = batch.seconds(record);
    this.nanoseconds = batch.nanoseconds(record);
    if (unit === 1) return;
    this.nanoseconds -= this.nanoseconds % unit;
    if (unit > 1e9) this.seconds = Math.floor(this.seconds / (unit / 1e9)) * (unit / 1e9);
  }
}
