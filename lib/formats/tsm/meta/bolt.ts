// influxd.bolt is a bbolt database: B+trees in pages, little-endian.
//
//   page            id (8), flags (2), element count (2), count of pages that it runs on into (4), elements
//   meta            on pages 0 and 1: signature (4), version (4), page size (4), flags (4), root page (8), and
//                   after 24 more bytes the transaction (8) and an FNV-1a hash of all that (8)
//   branch element  position (4), key size (4), child page (8)
//   leaf element    flags (4), position (4), key size (4), value size (4); the position counts from the element
//   table           root page (8), sequence (8), and a leaf page inline if the root is 0
//
// Only three tables are read. Others hold tokens and secrets.

import { toText } from "../../../codec/bytes.ts";
import { type RandomAccess, readRange } from "../../../io/random_access.ts";
import { ByteReader } from "../files/byte_reader.ts";
import { Malformed } from "../files/findings.ts";
import { JsonObject } from "./json.ts";
import { type Database, type Metadata, readMetaDb } from "./metadata.ts";

const enum Size {
  PageHeader = 16,
  Element = 16,
  TableHeader = 16,
  HashedMeta = 56,
}

const enum PageFlag {
  Branch = 1,
  Leaf = 2,
}

const SIGNATURE = 0xed0cdaed;

/** Where the second meta page can lie. The first tells, unless it is the damaged one. */
const PAGE_SIZES = [4096, 8192, 16384, 32768, 65536];

type Table = Map<string, Uint8Array>;

function readMeta(
  file: RandomAccess,
  position: number,
): { pageSize: number; root: number; transaction: bigint }[] {
  if (position + Size.PageHeader + Size.HashedMeta + 8 > file.size) return [];
  const { bytes, view } = new ByteReader(readRange(file, position + Size.PageHeader, Size.HashedMeta + 8));
  const hash = bytes.subarray(0, Size.HashedMeta).reduce(
    (hash, byte) => BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );
  if (view.getUint32(0, true) !== SIGNATURE || hash !== view.getBigUint64(Size.HashedMeta, true)) return [];
  const root = Number(view.getBigUint64(16, true));
  return [{ pageSize: view.getUint32(8, true), root, transaction: view.getBigUint64(48, true) }];
}

class BoltFile {
  readonly #file: RandomAccess;
  readonly #pageSize: number;
  readonly #tables: Table = new Map();
  /** A damaged tree could lead in a circle. */
  readonly #visited = new Set<number>();

  constructor(file: RandomAccess) {
    const metas = [0, ...PAGE_SIZES].flatMap((position) => readMeta(file, position));
    const [newest] = metas.sort((a, b) => Number(b.transaction - a.transaction));
    if (!newest) throw new Malformed("has no sound meta page");
    this.#file = file;
    this.#pageSize = newest.pageSize;
    this.#collect(this.#page(newest.root), this.#tables);
  }

  table(name: string): Table {
    const rows: Table = new Map();
    const value = this.#tables.get(name);
    if (!value) return rows;
    const root = Number(new ByteReader(value, 0, Size.TableHeader).view.getBigUint64(0, true));
    this.#collect(root === 0 ? value.subarray(Size.TableHeader) : this.#page(root), rows);
    return rows;
  }

  #page(id: number): Uint8Array {
    const position = id * this.#pageSize;
    const read = (length: number): Uint8Array => {
      if (position + length > this.#file.size) throw new Malformed("is cut short");
      return readRange(this.#file, position, length);
    };
    if (this.#visited.has(id)) throw new Malformed("has a damaged page");
    this.#visited.add(id);
    return read((new ByteReader(read(Size.PageHeader)).view.getUint32(12, true) + 1) * this.#pageSize);
  }

  #collect(page: Uint8Array, rows: Table): void {
    const reader = new ByteReader(page, Size.PageHeader);
    const { view } = reader;
    const flags = view.getUint16(8, true);
    if (flags !== PageFlag.Branch && flags !== PageFlag.Leaf) throw new Malformed("has a damaged page");
    for (let left = view.getUint16(10, true); left > 0; left--) {
      const element = reader.skip(Size.Element);
      if (flags === PageFlag.Branch) {
        this.#collect(this.#page(Number(view.getBigUint64(element + 8, true))), rows);
      } else {
        const row = new ByteReader(page, element + view.getUint32(element + 4, true));
        rows.set(
          toText(row.take(view.getUint32(element + 8, true))),
          row.take(view.getUint32(element + 12, true)),
        );
      }
    }
  }
}

export function readBolt(file: RandomAccess): Metadata {
  const bolt = new BoltFile(file);
  const organizations = bolt.table("organizationsv1");
  const databases = new Map<string, Database>();
  for (const [id, value] of bolt.table("bucketsv1")) {
    const bucket = JsonObject.parse(value);
    const owner = organizations.get(bucket.text("orgID"));
    databases.set(id, {
      name: bucket.text("name") || id,
      organization: owner && JsonObject.parse(owner).text("name"),
      policies: [bucket.bucketPolicy("retentionPeriod")],
    });
  }
  const metaDb = bolt.table("v1_tsm1_metadata").get("meta.db");
  return { databases, groups: metaDb && readMetaDb(metaDb).groups };
}
