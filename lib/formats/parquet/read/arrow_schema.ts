// The footer key ARROW:schema is a message of Arrow's, which is a FlatBuffer, in base64. A table there starts with
// the distance back to its vtable, which has two sizes and then a 16-bit offset for each slot, or 0 for none.

import { toText } from "../../../codec/bytes.ts";

const enum Slot {
  MessageHeader = 2,
  SchemaFields = 1,
  FieldName = 0,
  FieldMetadata = 6,
  Key = 0,
  Value = 1,
}

/** Newer writers put this before the message's length. */
const CONTINUATION = -1;

/** The value of one metadata key for each field that has it, by the field's name. */
export function arrowFieldValues(bytes: Uint8Array, key: string): Map<string, string> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const follow = (at: number): number => at + view.getUint32(at, true);
  const child = (table: number, slot: Slot): number | undefined => {
    const vtable = table - view.getInt32(table, true);
    const offset = 4 + slot * 2 < view.getUint16(vtable, true)
      ? view.getUint16(vtable + 4 + slot * 2, true)
      : 0;
    return offset === 0 ? undefined : follow(table + offset);
  };
  const text = (at: number | undefined): string =>
    at === undefined ? "" : toText(bytes, at + 4, at + 4 + view.getUint32(at, true));
  function* tables(at: number | undefined): Generator<number> {
    for (let i = 1; at !== undefined && i <= view.getUint32(at, true); i++) yield follow(at + i * 4);
  }
  const values = new Map<string, string>();
  const schema = child(follow(view.getInt32(0, true) === CONTINUATION ? 8 : 4), Slot.MessageHeader)!;
  for (const field of tables(child(schema, Slot.SchemaFields))) {
    for (const pair of tables(child(field, Slot.FieldMetadata))) {
      if (text(child(pair, Slot.Key)) === key) {
        values.set(text(child(field, Slot.FieldName)), text(child(pair, Slot.Value)));
      }
    }
  }
  return values;
}
