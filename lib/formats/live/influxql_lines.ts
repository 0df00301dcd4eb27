// Turns the chunks of `SELECT *::field … GROUP BY *` into lines. A chunk is
//
//   {results: [{statement_id, series: [{name, tags, columns, values: [[time, …], …]}], partial?} | {error}]}
//
// and the last one of each statement has no `partial`.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes, toText } from "../../codec/bytes.ts";
import { escapeName, type NameRole } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import type { Columns } from "../../io/server/catalog.ts";
import { cutReply, type Remote } from "../../io/server/remote.ts";
import type { LineBlocks } from "./line_blocks.ts";
import { isFloat, isString, MalformedMessage, Mark, MessagePack } from "./message_pack.ts";

interface Field {
  readonly key: string;
  /** With its `=`; undefined if it cannot be spelt. */
  readonly spelling: Uint8Array | undefined;
  /** What follows a whole number: a small one is sent alike for both types. 0 if the field has both. */
  readonly suffix: number;
}

const [TRUE, FALSE] = [toBytes("true"), toBytes("false")];
const [SIGNED, UNSIGNED] = toBytes("iu");

const bytesOf = (binary: string): Uint8Array => Uint8Array.from(binary, (it) => it.charCodeAt(0));
const textOf = (binary: string): string => /^[ -~]*$/.test(binary) ? binary : toText(bytesOf(binary));

function writeString(output: ByteWriter, bytes: Uint8Array, start: number, end: number): void {
  const target = output.reserve((end - start) * 2 + 2);
  let length = output.length;
  target[length++] = Byte.Quote;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    if (byte === Byte.Quote || byte === Byte.Backslash) target[length++] = Byte.Backslash;
    target[length++] = byte;
  }
  target[length] = Byte.Quote;
  output.length = length + 1;
}

export class InfluxqlLines {
  readonly #pack = new MessagePack();
  #finished = 0;
  readonly #remote: Remote;
  readonly #blocks: LineBlocks;
  readonly #time = new ByteWriter();
  #measurements: ReadonlyMap<string, Columns> = new Map();
  #fields: readonly Field[] = [];
  /** The measurement and columns that `#fields` was made for. */
  #heading = "";

  constructor(remote: Remote, blocks: LineBlocks) {
    this.#remote = remote;
    this.#blocks = blocks;
  }

  /** Returns how many statements have had their last chunk. */
  async read(body: AsyncIterable<Uint8Array>, measurements: ReadonlyMap<string, Columns>): Promise<number> {
    const [pack, blocks] = [this.#pack, this.#blocks];
    pack.reset();
    this.#finished = 0;
    this.#measurements = measurements;
    this.#heading = "";
    try {
      for await (const bytes of body) {
        pack.push(bytes);
        while (pack.next()) {
          this.#chunk();
          if (blocks.isFull) await blocks.pass();
        }
      }
    } catch (error) {
      throw error instanceof MalformedMessage ? this.#remote.unreadable("its reply is damaged", "") : error;
    }
    if (pack.isWithinMessage) throw cutReply();
    return this.#finished;
  }

  #chunk(): void {
    const pack = this.#pack;
    for (let left = pack.enter(); left > 0; left--) {
      const key = pack.binaryString();
      if (key === "error") throw this.#remote.failed(textOf(pack.binaryString()));
      if (key !== "results") pack.skip();
      else for (let results = pack.enter(); results > 0; results--) this.#result();
    }
  }

  #result(): void {
    const pack = this.#pack;
    let isPartial = false;
    for (let left = pack.enter(); left > 0; left--) {
      const key = pack.binaryString();
      if (key === "error") throw this.#remote.failed(textOf(pack.binaryString()));
      if (key === "partial") isPartial = pack.bytes[pack.at] === Mark.True;
      if (key !== "series") pack.skip();
      else for (let series = pack.enter(); series > 0; series--) this.#series();
    }
    if (!isPartial) this.#finished++;
  }

  #series(): void {
    const pack = this.#pack;
    let name = "";
    const tags: [string, string][] = [];
    for (let left = pack.enter(); left > 0; left--) {
      const key = pack.binaryString();
      if (key === "name") name = pack.binaryString();
      else if (key === "tags") {
        for (let count = pack.enter(); count > 0; count--) {
          tags.push([pack.binaryString(), pack.binaryString()]);
        }
      } else if (key === "columns") this.#columns(name);
      else if (key === "values") {
        const series = this.#seriesKey(name, tags);
        if (series) this.#rows(series);
        else pack.skip();
      } else pack.skip();
    }
  }

  #columns(measurement: string): void {
    const keys = Array.from({ length: this.#pack.enter() }, () => this.#pack.binaryString());
    const heading = [measurement, ...keys].join("\u0100");
    if (heading === this.#heading) return;
    this.#heading = heading;
    this.#fields = keys.slice(1).map((binary) => {
      const key = textOf(binary);
      const types = this.#measurements.get(textOf(measurement))?.fields.get(key) ?? [];
      const isSpelt = this.#blocks.canSpell(
        key,
        "field key",
        () => `that field of ${quote(textOf(measurement))}`,
      );
      return {
        key,
        spelling: isSpelt ? bytesOf(`${escapeName(binary, "field key")}=`) : undefined,
        suffix: !types.includes("unsigned") ? SIGNED! : types.includes("integer") ? 0 : UNSIGNED!,
      };
    });
  }

  /** A series has no tag whose value is empty. */
  #seriesKey(measurement: string, tags: [string, string][]): Uint8Array | undefined {
    let canSpell = true;
    const spell = (name: string, role: NameRole): string => {
      canSpell &&= this.#blocks.canSpell(
        textOf(name),
        role,
        () => `a series of ${quote(textOf(measurement))}`,
      );
      return escapeName(name, role);
    };
    let key = spell(measurement, "measurement");
    for (const [tag, value] of tags.sort(([a], [b]) => a < b ? -1 : 1)) {
      if (value !== "") key += `,${spell(tag, "tag key")}=${spell(value, "tag value")}`;
    }
    return canSpell ? bytesOf(key) : undefined;
  }

  #rows(series: Uint8Array): void {
    const pack = this.#pack;
    const { bytes } = pack;
    const { output } = this.#blocks;
    const fields = this.#fields;
    const time = this.#time;
    for (let rows = pack.enter(); rows > 0; rows--) {
      const columns = pack.enter() - 1;
      const start = output.length;
      time.length = 0;
      pack.writeNumber(time);
      output.copy(series);
      let separator = Byte.Space;
      for (let column = 0; column < columns; column++) {
        const field = fields[column]!;
        if (bytes[pack.at] === Mark.Nil) pack.at++;
        else if (!field.spelling) pack.skip();
        else {
          output.byte(separator);
          output.copy(field.spelling);
          this.#value(field, output);
          separator = Byte.Comma;
        }
      }
      if (separator === Byte.Space) output.length = start;
      else {
        output.byte(Byte.Space);
        output.copy(time.bytes, 0, time.length);
        output.byte(Byte.LineFeed);
        this.#blocks.count++;
      }
    }
  }

  #value(field: Field, output: ByteWriter): void {
    const pack = this.#pack;
    const mark = pack.bytes[pack.at]!;
    if (isString(mark)) {
      const length = pack.enter();
      writeString(output, pack.bytes, pack.at, pack.at += length);
    } else if (mark === Mark.True || mark === Mark.False) {
      output.copy(mark === Mark.True ? TRUE : FALSE);
      pack.at++;
    } else {
      pack.writeNumber(output);
      if (!isFloat(mark)) output.byte(field.suffix || this.#suffixBy(mark, field));
    }
  }

  #suffixBy(mark: number, { key }: Field): number {
    if (mark >= Mark.Uint8) return mark <= Mark.Uint64 ? UNSIGNED! : SIGNED!;
    throw this.#remote.unreadable(
      `the field ${
        quote(key)
      } is integer in some shards and unsigned in others, which a query cannot tell apart`,
      "read the server's data folder, or a backup of it",
    );
  }
}
