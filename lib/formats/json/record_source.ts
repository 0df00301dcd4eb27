// Gives the flat records of the value that a walker has come to.

import { NO_BYTES } from "../../codec/bytes.ts";
import type { Place } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { Fault } from "../table/fault.ts";
import { type FlatRecord, flatten, type Naming } from "./flatten.ts";
import type { Layout } from "./layout.ts";
import { columnRows, keyedRecord } from "./reshape.ts";
import { Tape } from "./tape.ts";
import type { Walker } from "./walker.ts";

export interface SourcedRecord {
  readonly record: FlatRecord | Fault;
  /** Set if the record does not stand in the input as one object: it is spelt as one here. */
  readonly respelt?: Uint8Array;
}

export function isReshaped({ kind }: Layout): boolean {
  return kind === "keyed" || kind === "columns";
}

const tape = new Tape();
tape.takesNotFinite = true;

export function* recordsAt(
  walker: Walker,
  layout: Layout,
  naming: Naming,
  key = NO_BYTES,
): Generator<SourcedRecord> {
  if (!isReshaped(layout) || (layout.kind === "keyed" && key.length === 0)) {
    return yield { record: flatten(walker.tape, naming, walker.placer()) };
  }
  const [placer, start] = [walker.placer(), walker.tape.at(0)];
  const rows = layout.kind === "keyed" ? [keyedRecord(walker.tape, key)] : columnRows(walker.tape);
  if (!rows) {
    const message = "the columns of this record are not all of one length, so its rows cannot be told";
    return yield { record: { ...placer(start), rule: "invalid-point", message } };
  }
  for (const bytes of rows) {
    tape.parse(bytes, 0);
    const place = (at: number): Place => ({
      ...placer(start),
      excerpt: placeIn({ bytes, start: 0, end: bytes.length, line: 1 }, at).excerpt,
    });
    yield { record: flatten(tape, naming, place), respelt: bytes };
  }
}

/** Whether a row of an array is its header. */
export function isHeaderRow({ values }: FlatRecord, { columns, ignored }: Naming): boolean {
  return values.length === columns?.length &&
    values.every(({ label, text }) => text === label || ignored.includes(label));
}
