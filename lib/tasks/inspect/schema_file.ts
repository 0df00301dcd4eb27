// The files of `influx_inspect check-schema` and `merge-schema`: one JSON object, from each field's path to
// its types. Those tools take every key for a field, so version 1 is their shape with nothing added. Any later
// version must say so under VERSION_KEY, and is refused here.

import { compareUtf8 } from "../../codec/bytes.ts";
import { printable, quote } from "../../codec/quote.ts";
import { FIELD_TYPES, type FieldType } from "../../codec/values.ts";
import { isObject, parseJson } from "../../core/json_checks.ts";
import { usageError } from "../../core/report/failure.ts";
import type { MeasurementSummary } from "./summary.ts";

const VERSION_KEY = "lpkit_schema_version";
const VERSION = 1;

const GO_ESCAPES: Readonly<Record<string, string>> = {
  "\x07": "a",
  "\b": "b",
  "\f": "f",
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\v": "v",
  '"': '"',
  "\\": "\\",
};

/** Quotes a name as Go's `%q` does, so that a field has the same key here as in the files of influx_inspect. */
export function goQuote(name: string): string {
  const escaped = name.replace(/["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu, (character) => {
    const code = character.codePointAt(0)!;
    const [letter, digits] = code < 0x80 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return `\\${GO_ESCAPES[character] ?? letter + code.toString(16).padStart(digits, "0")}`;
  });
  return `"${escaped}"`;
}

/** Fields by their paths, each with the set of its types. */
export class FieldSchema {
  /** A bit for each of FIELD_TYPES. */
  readonly #types = new Map<string, number>();

  get size(): number {
    return this.#types.size;
  }

  addMeasurement({ database, retention_policy: policy, name, fields }: MeasurementSummary): void {
    for (const field of fields) this.addField([database ?? "", policy ?? "", name, field.name], field.types);
  }

  /** The path is the database, the retention policy, the measurement and the field. */
  addField(path: readonly string[], types: readonly FieldType[]): void {
    this.#add(path.map(goQuote).join("."), types);
  }

  /** Keys are taken as they stand, since early versions of influx_inspect did not quote their parts. */
  addFile(name: string, text: string): void {
    const refusal = (cause: string, help: string): Error =>
      usageError(`cannot merge ${printable(name)}: ${cause}`, help);
    const expected =
      "--merge takes the files of --schema-file, --conflicts-file and influx_inspect check-schema";
    const file = parseJson(text);
    if (!isObject(file)) throw refusal("it is not a JSON object", expected);
    const { [VERSION_KEY]: version = VERSION, ...fields } = file;
    if (String(version) !== String(VERSION)) {
      throw refusal(
        `it has format version ${quote(String(version))}, and this lpkit reads version ${VERSION}`,
        "use a newer lpkit",
      );
    }
    for (const [path, value] of Object.entries(fields)) {
      const words = typeof value === "string" ? value.split(",") : [""];
      const types = words.flatMap((word) => FIELD_TYPES.filter((type) => type === word));
      if (types.length < words.length) {
        throw refusal(`the value of ${quote(path)} is not a list of field types`, expected);
      }
      this.#add(path, types);
    }
  }

  /** The fields that have several types. */
  conflicts(): FieldSchema {
    const conflicts = new FieldSchema();
    for (const [path, bits] of this.#types) if ((bits & bits - 1) !== 0) conflicts.#types.set(path, bits);
    return conflicts;
  }

  /** The pieces of the file. */
  *asJson(): Generator<string> {
    let before = "{";
    for (const path of [...this.#types.keys()].sort(compareUtf8)) {
      const types = FIELD_TYPES.filter((_, bit) => this.#types.get(path)! >> bit & 1);
      yield `${before}\n  ${JSON.stringify(path)}: "${types.join(",")}"`;
      before = ",";
    }
    yield before === "{" ? "{}\n" : "\n}\n";
  }

  #add(path: string, types: readonly FieldType[]): void {
    this.#types.set(
      path,
      types.reduce((bits, type) => bits | 1 << FIELD_TYPES.indexOf(type), this.#types.get(path) ?? 0),
    );
  }
}
