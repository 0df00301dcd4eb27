// The module that decodes, merges and prints the blocks of InfluxDB's TSM files.

export { countValues, decodeTimes, decodeValues } from "./tsm_blocks.ts";
export { deleteEntries, findEntry, mergeEntries } from "./tsm_entries.ts";
export { printedUtf8, printLines, writeString } from "./tsm_lines.ts";
export { xxh64 } from "./xxh64.ts";
