/**
 * Exact reading and writing of InfluxDB line protocol.
 * Nothing here does I/O, so it runs in Deno, Bun, Node and browsers.
 *
 * @module
 */

export { Decoder } from "./lib/codec/decoder.ts";
export type { ServerTarget } from "./lib/codec/dialect.ts";
export { type EncodeOptions, Encoder } from "./lib/codec/encoder.ts";
export { DecodeError, EncodeError } from "./lib/codec/errors.ts";
export type { FieldInput } from "./lib/codec/field_input.ts";
export { MAX_KEY_LENGTH } from "./lib/codec/line_builder.ts";
export { Point, type PointInit } from "./lib/codec/point.ts";
export type { DecodeOptions, Field, Tag } from "./lib/codec/record_cursor.ts";
export { Row, type RowInit, type Rows } from "./lib/codec/row.ts";
export { Statistic } from "./lib/codec/statistic.ts";
export {
  DecodeStream,
  type DecodeStreamOptions,
  EncodeStream,
  type EncodeStreamOptions,
} from "./lib/codec/streams.ts";
export { parse, stringify } from "./lib/codec/text.ts";
export { MAX_TIME, MIN_TIME, type Precision } from "./lib/codec/time.ts";
export type { FieldType, FieldValue } from "./lib/codec/values.ts";
export { CsvStream } from "./lib/pipeline/csv_stream.ts";
export type { CsvStreamOptions } from "./lib/pipeline/library_options.ts";
