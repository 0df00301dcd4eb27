// fields.idx gives the type of each field in a shard: 00 06 01 03, and then protobuf. fields.idxl logs later
// changes, each a length (8, little-endian) and protobuf. Both can be out of date, so values are typed by
// their own blocks and never by these.

import type { FieldType } from "../../../codec/values.ts";
import { ByteReader, readWhole } from "./byte_reader.ts";
import { Malformed, type OpenFile, reasonOf, type Report } from "./findings.ts";
import { Message } from "./protobuf.ts";

/** The types by field, by measurement. Names are byte strings. */
export type FieldTypes = Map<string, Map<string, FieldType>>;

const SIGNATURE = 0x00060103;
const TYPES: Readonly<Record<string, FieldType>> = {
  1: "float",
  2: "integer",
  3: "string",
  4: "boolean",
  9: "unsigned",
};
const DELETE_MEASUREMENT = 1n;

/** A measurement and a change have the same fields: 1 the name, 2 fields, 3 the kind of change. */
function apply(types: FieldTypes, bytes: Uint8Array): void {
  for (const change of new Message(bytes).messages(1)) {
    const measurement = change.byteString(1);
    if (change.integer(3) === DELETE_MEASUREMENT) {
      types.delete(measurement);
      continue;
    }
    if (!types.has(measurement)) types.set(measurement, new Map());
    for (const field of change.messages(2)) {
      const type = TYPES[String(field.integer(2))];
      if (!type) throw new Malformed("has an unknown type");
      types.get(measurement)!.set(field.byteString(1), type);
    }
  }
}

/** Reads fields.idx and then fields.idxl, or whichever is there. */
export function readFieldTypes(files: readonly OpenFile[], report: Report): FieldTypes {
  const types: FieldTypes = new Map();
  for (const file of files) {
    const reader = new ByteReader(readWhole(file));
    try {
      if (file.name.endsWith(".idx")) {
        if (reader.u32() !== SIGNATURE) throw new Malformed("has no signature");
        apply(types, reader.take(file.size - reader.at));
      }
      while (reader.end - reader.at >= 8) {
        const length = Number(reader.view.getBigUint64(reader.skip(8), true));
        if (length > reader.end - reader.at) break;
        apply(types, reader.take(length));
      }
    } catch (error) {
      const help = "remove it while the server is stopped: the server makes it anew from the data";
      report({ file: file.name, rule: "damaged-index", message: `the field index ${reasonOf(error)}`, help });
    }
  }
  return types;
}
