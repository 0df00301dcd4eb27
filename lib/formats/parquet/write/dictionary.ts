import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import code from "../../../core/simd/dictionary.json" with { type: "json" };
import { DictionaryArea } from "../../../core/simd/dictionary_layout.ts";
import { Machine, PADDING } from "../../../core/simd/machine.ts";
import type { ColumnBuffer } from "./column_buffer.ts";

interface Exports {
  buildDictionary(end: number, isText: boolean, most: number, indices: number, dictionary: number): number;
  packIndices(indices: number, count: number, width: number): void;
}

/** Its parts are valid until the next is made. */
export interface Dictionary {
  readonly entryCount: number;
  readonly entries: Uint8Array;
  /** What stands in the data page in place of the values. */
  readonly indices: readonly Uint8Array[];
}

/** A dictionary pays if the average value is used this often. */
const MIN_USES = 4;

let machine: Machine<Exports> | undefined;

/** Undefined if the column is better written as it is. */
export function dictionaryOf(column: ColumnBuffer): Dictionary | undefined {
  const count = column.valueCount;
  if (column.type === "boolean" || count < MIN_USES) return undefined;
  const end = DictionaryArea.Values + column.length;
  const indices = end + PADDING;
  const entries = indices + count * 2 + PADDING;
  (machine ??= new Machine(code.wasm, entries)).reserve(entries + column.length + PADDING);
  const { bytes, words, exports } = machine;
  bytes.set(column.values(), DictionaryArea.Values);
  const most = Math.min(DictionaryArea.MaxEntries, Math.floor(count / MIN_USES));
  const entryCount = exports.buildDictionary(end, column.type === "string", most, indices, entries);
  if (entryCount === 0) return undefined;
  const width = Math.max(1, 32 - Math.clz32(entryCount - 1));
  exports.packIndices(indices, count, width);
  // The width, and then one run of groups of eight.
  const groups = Math.ceil(count / 8);
  const header = new ByteWriter(8);
  header.appendUint8(width);
  header.appendVarInt(groups << 1 | 1);
  return {
    entryCount,
    entries: bytes.subarray(entries, words[DictionaryArea.End / 4]),
    indices: [header.getBytes(), bytes.subarray(indices, indices + groups * width)],
  };
}
