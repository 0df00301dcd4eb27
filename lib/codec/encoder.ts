import { ByteWriter } from "./byte_writer.ts";
import { toText } from "./bytes.ts";
import { type Dialect, dialectOf, type ServerTarget } from "./dialect.ts";
import { type FieldInput, toFieldValue } from "./field_input.ts";
import { LineBuilder } from "./line_builder.ts";
import { readOptions } from "./options.ts";
import { Point, type PointInit } from "./point.ts";
import { checkPrecision, type Precision } from "./time.ts";

/**
 * How line protocol is written.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse, stringify } from "../../mod.ts";
 * const options: EncodeOptions = { precision: "us" };
 * assert.equal(stringify(parse("tank level=1 2999"), options), "tank level=1 2\n");
 * ```
 */
export interface EncodeOptions {
  /** The unit of the timestamps; `ns` by default. Finer digits are cut off, towards the past. */
  precision?: Precision;
  /** Allow tags out of order, repeated keys and keys over the length limit. All else is still checked. */
  lax?: boolean;
  /** Spell backslashes in names so that this server reads them back. */
  target?: ServerTarget;
}

export const ENCODE_KEYS = ["precision", "lax", "target"] as const;

/**
 * Writes line protocol, part by part or a point at a time. What would not read back throws an
 * `EncodeError`, and the line that was being built is dropped whole.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const encoder = new Encoder({ precision: "s" });
 * encoder.startLine("tank").addTag("site", "rack 4").addField("fills", 3n).endLine(20_000_000_000n);
 * assert.equal(encoder.text(), "tank,site=rack\\ 4 fills=3i 20\n");
 * ```
 */
export class Encoder {
  readonly #output = new ByteWriter();
  readonly #precision: Precision;
  readonly #lax: boolean;
  readonly #dialect: Dialect;
  #line: LineBuilder | undefined;

  constructor(given: EncodeOptions = {}) {
    const options = readOptions("an encoder", given, ENCODE_KEYS);
    this.#dialect = dialectOf(options.target);
    this.#precision = checkPrecision(options.precision ?? "ns");
    this.#lax = options.lax ?? false;
  }

  /** Starts a line. The one before must have ended, or been refused. */
  startLine(measurement: string): this {
    if (this.#line) throw new TypeError("Cannot start a line: call endLine() for the one before");
    this.#line = new LineBuilder(measurement, this.#lax, this.#dialect);
    return this;
  }

  /** Adds a tag. Keys must ascend by their UTF-8 bytes. */
  addTag(key: string, value: string): this {
    return this.#extend((line) => line.addTag(key, value));
  }

  /** Adds a field. A `number` is a float and a `bigint` an integer, unless it comes with a type. */
  addField(key: string, value: FieldInput): this {
    return this.#extend((line) => line.addField(key, toFieldValue(key, value)));
  }

  /** Ends the line, with a time in nanoseconds, a Date or no time. */
  endLine(time?: bigint | Date): this {
    this.#extend((line) => this.#output.text(`${line.finish(time, this.#precision)}\n`));
    this.#line = undefined;
    return this;
  }

  /** Writes a whole point, with its tags in order. */
  addPoint(input: Point | PointInit): this {
    const point = input instanceof Point ? input : new Point(input);
    this.startLine(point.measurement);
    for (const [key, value] of point.tags) this.addTag(key, value);
    for (const [key, value] of point.fields) this.addField(key, value);
    return this.endLine(point.time);
  }

  /** A copy of the finished lines. */
  bytes(): Uint8Array {
    return this.#output.view().slice();
  }

  /** The finished lines. */
  text(): string {
    return toText(this.#output.view());
  }

  /** Forgets every line, finished or not. */
  reset(): void {
    this.#output.length = 0;
    this.#line = undefined;
  }

  #extend(step: (line: LineBuilder) => void): this {
    const line = this.#line;
    if (!line) throw new TypeError("Cannot add to a line: call startLine() first");
    // If the step throws, the line stays dropped.
    this.#line = undefined;
    step(line);
    this.#line = line;
    return this;
  }
}
