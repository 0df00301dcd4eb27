// What the footer says about the points, in the files of lpkit, InfluxDB 3 and `influx_tools export-parquet`.

import {
  arrayOf,
  isObject,
  misfitOf,
  objectOf,
  optional,
  parseJson,
  text,
} from "../../../core/json_checks.ts";
import { builtin } from "../../../io/builtins.ts";
import { Message } from "../../tsm/files/protobuf.ts";
import { type FooterNote, NOTE_KEY, NOTE_VERSION } from "../footer_note.ts";
import { arrowFieldValues } from "./arrow_schema.ts";
import { damaged, decoding, unsupported } from "./faults.ts";
import type { Footer } from "./footer.ts";

export interface Provenance {
  /** InfluxDB 3 Core does not record it. */
  readonly measurement?: string | undefined;
  readonly database?: string | undefined;
  readonly retentionPolicy?: string | undefined;
  readonly tags: readonly string[];
  readonly time: string | undefined;
}

const IOX_ROLE = "iox::column::type";

/** The numbers of the fields of IOX:metadata, a protobuf message. */
const enum IoxField {
  Database = 4,
  Measurement = 7,
}

const NOTE = objectOf({
  measurement: text,
  time: text,
  tags: arrayOf(text),
  database: optional(text),
  retention_policy: optional(text),
}, "allowed");

function fromLpkit(json: string): Provenance {
  const parsed = parseJson(json);
  if (isObject(parsed) && Number(parsed.version) > NOTE_VERSION) throw unsupported("is from a newer lpkit");
  if (misfitOf(NOTE, parsed)) throw damaged(`its footer key ${NOTE_KEY} is not as lpkit writes it`);
  const note = parsed as FooterNote;
  return { ...note, retentionPolicy: note.retention_policy };
}

function fromInfluxDb3({ keys }: Footer): Provenance | undefined {
  const bytesOf = (key: string) => builtin("buffer").Buffer.from(keys.get(key) ?? "", "base64");
  const schema = bytesOf("ARROW:schema");
  if (!schema.includes(IOX_ROLE)) return undefined;
  return decoding(() => "InfluxDB's part of its footer", () => {
    const roles = [...arrowFieldValues(schema, IOX_ROLE)];
    const named = (role: string): string[] =>
      roles.filter(([, it]) => it === `iox::column_type::${role}`).map(([name]) => name);
    const iox = new Message(bytesOf("IOX:metadata"));
    return {
      measurement: iox.text(IoxField.Measurement) || undefined,
      database: iox.text(IoxField.Database) || undefined,
      tags: named("tag"),
      time: named("timestamp")[0],
    };
  });
}

function fromInfluxTools({ keys, columns }: Footer): Provenance | undefined {
  if (!["measurement", "tags", "fields"].every((key) => keys.has(key))) return undefined;
  const lists = (key: string, name: string): boolean => `,${keys.get(key)},`.includes(`,${name},`);
  return {
    measurement: keys.get("measurement"),
    database: keys.get("database"),
    retentionPolicy: keys.get("retention"),
    // A field that has a tag's name is renamed in the file, and not in its list.
    tags: columns.filter(({ name, element }) => element.type === "BYTE_ARRAY" && lists("tags", name)).map((
      { name },
    ) => name),
    time: "time",
  };
}

/** Undefined for any other program's file. */
export function provenanceOf(footer: Footer): Provenance | undefined {
  const note = footer.keys.get(NOTE_KEY);
  return note !== undefined ? fromLpkit(note) : fromInfluxDb3(footer) ?? fromInfluxTools(footer);
}
