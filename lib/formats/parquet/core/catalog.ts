// The names of databases and tables, from the catalog of InfluxDB 3 Core: a snapshot, and logs of the changes
// after it. The catalog also holds the hashes of tokens, so nothing else of it may reach a message.
//
//   to 3.9   10 bytes such as "idb3.004.s", a big-endian CRC-32, and JSON
//   3.10     a header of 64 bytes, an index to skip, and records: a head of 16 bytes and a body in Rust's bitcode

import { toText } from "../../../codec/bytes.ts";
import { crc32 } from "../../../io/crc32.ts";
import { COPY_AGAIN } from "../../../io/random_access.ts";
import { SourceError } from "../../../io/source.ts";

export interface CatalogChange {
  readonly database: number;
  readonly table?: number | undefined;
  readonly name?: string | undefined;
  readonly isDeleted?: boolean | undefined;
}

export interface CatalogFile {
  readonly sequence: number;
  readonly changes: readonly CatalogChange[];
}

type Repository<Item> = { readonly repo: readonly (readonly [id: number, Item])[] };

interface JsonSnapshot {
  readonly sequence: number;
  readonly databases: Repository<
    { name: string; deleted: boolean; tables: Repository<{ table_name: string; deleted: boolean }> }
  >;
}

interface JsonOperation {
  readonly database_id: number;
  readonly database_name: string;
  readonly table_id?: number;
  readonly table_name?: string;
}

interface JsonLog {
  readonly sequence_number: number;
  readonly catalog_batch: { readonly Database?: { readonly ops: readonly Record<string, JsonOperation>[] } };
}

const enum JsonHeader {
  CrcAt = 10,
  Length = 14,
}

const enum Header {
  VersionAt = 4,
  SequenceAt = 0x20,
  RecordCountAt = 0x28,
  GroupCountAt = 0x2c,
  CrcAt = 0x38,
  Length = 64,
  GroupLength = 24,
  RecordSizeAt = 12,
  RecordLength = 16,
}

const enum RecordType {
  CreateDatabase = 4,
  SoftDeleteDatabase = 5,
  CreateTable = 6,
  SoftDeleteTable = 7,
  DeleteDatabase = 22,
  DeleteTable = 23,
}

/** A string's length is one byte, or this and then a packed 64-bit number. */
const LONG_STRING = 255;

function fromJson(json: JsonSnapshot | JsonLog): CatalogFile {
  if ("databases" in json) {
    const changes = json.databases.repo.flatMap(([database, { name, deleted, tables }]): CatalogChange[] => [
      { database, name, isDeleted: deleted },
      ...tables.repo.map(([table, { table_name, deleted }]) => ({
        database,
        table,
        name: table_name,
        isDeleted: deleted,
      })),
    ]);
    return { sequence: json.sequence, changes };
  }
  const changes = (json.catalog_batch.Database?.ops ?? []).flatMap(Object.entries<JsonOperation>)
    .filter(([kind]) => /^(Create|SoftDelete)(Database|Table)$/.test(kind))
    .map(([kind, { database_id, database_name, table_id, table_name }]) => ({
      database: database_id,
      table: table_id,
      name: table_name ?? database_name,
      isDeleted: kind.startsWith("SoftDelete"),
    }));
  return { sequence: json.sequence_number, changes };
}

function fromRecord(type: RecordType, body: Uint8Array): CatalogChange | undefined {
  let at = 0;
  const take = (length: number): Uint8Array => {
    if (at + length > body.length) throw new RangeError("the record ends early");
    return body.subarray(at, at += length);
  };
  // A byte before a number says how often its width was halved, doubled.
  const number = (width = 4): number =>
    take(width >> (take(1)[0]! >> 1)).reduceRight((sum, byte) => sum * 256 + byte, 0);
  const string = (length = take(1)[0]!): string => toText(take(length === LONG_STRING ? number(8) : length));
  switch (type) {
    case RecordType.CreateDatabase:
      return { database: number(), name: string() };
    case RecordType.CreateTable: {
      const [database, , name, table] = [number(), string(), string(), number()];
      return { database, table, name };
    }
    case RecordType.SoftDeleteDatabase:
    case RecordType.DeleteDatabase:
      return { database: number(), isDeleted: true };
    case RecordType.SoftDeleteTable:
    case RecordType.DeleteTable:
      return { database: number(), table: number(), isDeleted: true };
  }
}

function fromBinary(bytes: Uint8Array, view: DataView): CatalogFile {
  const changes: CatalogChange[] = [];
  let at = Header.Length + view.getUint32(Header.GroupCountAt, true) * Header.GroupLength;
  for (let left = view.getUint32(Header.RecordCountAt, true); left > 0; left--) {
    const end = at + Header.RecordLength + view.getUint32(at + Header.RecordSizeAt, true);
    const change = fromRecord(view.getUint16(at, true), bytes.subarray(at + Header.RecordLength, end));
    if (change) changes.push(change);
    at = end;
  }
  return { sequence: Number(view.getBigUint64(Header.SequenceAt, true)), changes };
}

export function readCatalogFile(bytes: Uint8Array): CatalogFile {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const mark = toText(bytes, 0, Math.min(bytes.length, JsonHeader.CrcAt));
  const isBinary = mark.startsWith("IDB3");
  if (mark.startsWith("idb3.001") || (isBinary && bytes[Header.VersionAt]! > 1)) {
    const help = "start InfluxDB 3 on the folder, and pass its --host to lpkit export";
    throw new SourceError(
      "unsupported-feature",
      "the catalog is of a version that lpkit does not read",
      help,
    );
  }
  try {
    const body = bytes.subarray(isBinary ? Header.Length : JsonHeader.Length);
    if (crc32(body) === (isBinary ? view.getUint32(Header.CrcAt, true) : view.getUint32(JsonHeader.CrcAt))) {
      return isBinary ? fromBinary(bytes, view) : fromJson(JSON.parse(toText(body)));
    }
  } catch {
    // What went wrong could quote the file.
  }
  throw new SourceError("damaged-file", "the catalog file is cut short or damaged", COPY_AGAIN);
}

export class Catalog {
  readonly #entries = new Map<string, CatalogChange>();
  #sequence = -1;

  /** Takes the snapshot first, and then the logs in order. Those that the snapshot covers are passed over. */
  apply({ sequence, changes }: CatalogFile): void {
    if (sequence <= this.#sequence) return;
    this.#sequence = sequence;
    for (const change of changes) {
      this.#entries.set(`${change.database}/${change.table}`, {
        ...this.find(change.database, change.table),
        ...change,
      });
    }
  }

  find(database: number, table?: number): CatalogChange | undefined {
    return this.#entries.get(`${database}/${table}`);
  }
}
