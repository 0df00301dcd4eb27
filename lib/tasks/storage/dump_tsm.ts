import { printable } from "../../codec/quote.ts";
import { formatTime } from "../../codec/time.ts";
import { Entry } from "../../core/simd/tsm_layout.ts";
import { ByteReader } from "../../formats/tsm/files/byte_reader.ts";
import type { OpenFile } from "../../formats/tsm/files/findings.ts";
import { byteStringOf, splitKey, textOf } from "../../formats/tsm/files/keys.ts";
import { type BlockEntry, TsmIndex, TsmSize } from "../../formats/tsm/files/tsm_index.ts";
import { BlockReader } from "../../formats/tsm/shard/block_reader.ts";
import { Entries, TsmMemory } from "../../formats/tsm/shard/memory.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { readRange } from "../../io/random_access.ts";
import { filesOf, type StorageRun } from "./run.ts";
import { alignedLines, type Cell } from "./table.ts";
import { percent, TimeSpan } from "./wording.ts";

export interface DumpOptions {
  readonly showsIndex: boolean;
  readonly showsBlocks: boolean;
  /** A part of the keys to show. */
  readonly keyFilter: string;
}

const NUMBERS = ["none", "s8b", "rle"];

/** The sections of blocks: times, and then values by `BlockType`. Encodings are by their number. */
const SECTIONS = [
  { title: "Timestamp", type: "", encodings: NUMBERS },
  { title: "Float", type: "float64", encodings: ["none", "gor"] },
  { title: "Int", type: "int64", encodings: NUMBERS },
  { title: "Bool", type: "bool", encodings: ["none", "bp"] },
  { title: "String", type: "string", encodings: ["none", "snpy"] },
  { title: "Unsigned", type: "unsigned", encodings: NUMBERS },
] as const;

/** The layout of a block that has been decoded, and so is well-formed. */
function layoutOf(
  file: OpenFile,
  { offset, size }: BlockEntry,
): { checksum: number; sections: { kind: number; encoding: number; length: number }[] } {
  const reader = new ByteReader(readRange(file, offset, size));
  const [checksum, type, times] = [reader.u32(), reader.u8(), reader.take(reader.varint())];
  const section = (kind: number, bytes: Uint8Array) => ({
    kind,
    encoding: bytes[0]! >> 4,
    length: bytes.length,
  });
  return { checksum, sections: [section(0, times), section(type + 1, reader.take(reader.end - reader.at))] };
}

class TsmDump {
  readonly span = new TimeSpan();
  readonly totals = { keys: 0, blocks: 0, blockBytes: 0, smallest: 0, largest: 0, indexBytes: 0, points: 0 };
  /** For each section, how many blocks have each encoding. */
  readonly encodings: number[][] = SECTIONS.map(() => []);
  readonly index: Record<string, Cell>[] = [];
  readonly blocks: Record<string, Cell>[] = [];

  async read(file: OpenFile, options: DumpOptions, entries: Entries, run: StorageRun): Promise<this> {
    const { totals } = this;
    const [index, reader, filter] = [
      new TsmIndex(file, run.report),
      new BlockReader(file, run.report),
      byteStringOf(options.keyFilter),
    ];
    for (; index.next(); await takeTurnIfDue()) {
      totals.keys++;
      for (const block of index.blocks()) {
        const length = block.size - TsmSize.Checksum;
        this.span.add(block);
        totals.smallest = totals.blocks++ === 0 ? length : Math.min(totals.smallest, length);
        totals.largest = Math.max(totals.largest, length);
        totals.blockBytes += block.size;
        reader.read(index.key, index.type, block, entries);
        const points = entries.length / Entry.Size;
        entries.release();
        totals.points += points;
        const layout = points > 0 ? layoutOf(file, block) : undefined;
        for (const { kind, encoding } of layout?.sections ?? []) {
          this.encodings[kind]![encoding] = (this.encodings[kind]![encoding] ?? 0) + 1;
        }
        if (!index.key.includes(filter) || !(options.showsIndex || options.showsBlocks)) continue;
        const [[key, field], minTime] = [
          splitKey(index.key).map(textOf) as [string, string],
          formatTime(block.minTime),
        ];
        this.index.push({
          position: totals.blocks,
          minTime,
          maxTime: formatTime(block.maxTime),
          offset: block.offset,
          size: block.size,
          key,
          field,
        });
        this.blocks.push({
          block: totals.blocks - 1,
          checksum: layout?.checksum ?? "damaged",
          offset: block.offset,
          length,
          type: SECTIONS[index.type + 1]!.type,
          minTime,
          points,
          encodings: layout?.sections.map(({ kind, encoding }) =>
            SECTIONS[kind]!.encodings[encoding]
          ).join("/") ?? "-",
          lengths: layout?.sections.map(({ length }) => length).join("/") ?? "-",
        });
      }
    }
    totals.indexBytes = Math.max(0, file.size - TsmSize.Footer - index.start);
    return this;
  }

  /** For each section that occurs, the count of each of its encodings. */
  get encodingCounts(): [string, [string, number][]][] {
    return SECTIONS.map(({ title, encodings }, kind): [string, [string, number][]] => [
      title,
      Array.from(this.encodings[kind]!, (count = 0, encoding) => [encodings[encoding]!, count]),
    ]).filter(([, counts]) => counts.length > 0);
  }
}

function printTable(
  run: StorageRun,
  title: string,
  header: readonly string[],
  rows: readonly Record<string, Cell>[],
): void {
  const indented = [header, ...rows.map(Object.values)].map(([first, ...rest]) => [`  ${first}`, ...rest]);
  run.print([`${title}:`, ...alignedLines(indented, "\t"), ""]);
}

function print(
  run: StorageRun,
  file: OpenFile,
  dump: TsmDump,
  { showsIndex, showsBlocks }: DumpOptions,
): void {
  const { span, totals: { keys, blocks, blockBytes, smallest, largest, indexBytes, points } } = dump;
  const perPoint = (bytes: number): string => `${(points > 0 ? bytes / points : 0).toFixed(2)} bytes/point`;
  run.print(["Summary:", `  File: ${printable(file.name)}`, `  Time Range: ${span.text}`]);
  run.print([`  Duration: ${span.duration}   Series: ${keys}   File Size: ${file.size}`, ""]);
  if (showsIndex) {
    printTable(run, "Index", ["Pos", "Min Time", "Max Time", "Ofs", "Size", "Key", "Field"], dump.index);
  }
  if (showsBlocks) {
    printTable(run, "Blocks", [
      "Blk",
      "Chk",
      "Ofs",
      "Len",
      "Type",
      "Min Time",
      "Points",
      "Enc [T/V]",
      "Len [T/V]",
    ], dump.blocks);
  }
  run.print([
    "Statistics",
    "  Blocks:",
    `    Total: ${blocks} Size: ${blockBytes} Min: ${smallest} Max: ${largest} Avg: ${
      Math.floor(blockBytes / blocks) || 0
    }`,
    "  Index:",
    `    Total: ${blocks} Size: ${indexBytes}`,
    "  Points:",
    `    Total: ${points}`,
    "  Encoding:",
    ...dump.encodingCounts.map(([title, counts]) =>
      `    ${title}: ${
        counts.map(([name, count]) => `\t${name}: ${count} (${percent(count, blocks)})`).join(" ")
      }`
    ),
    "  Compression:",
    `    Per block: ${perPoint(blockBytes)}`,
    `    Total: ${perPoint(file.size)}`,
  ]);
}

/** Shows files as they are stored: their tombstones are not applied. */
export async function dumpTsm(
  run: StorageRun,
  paths: readonly string[],
  options: DumpOptions,
): Promise<object> {
  const entries = new Entries(new TsmMemory());
  const files: object[] = [];
  for (const stored of filesOf(paths, /\.tsm$/)) {
    await withResources(async (resources) => {
      const file = resources.hold(stored.open());
      const dump = await new TsmDump().read(file, options, entries, run);
      if (!run.isJson) return print(run, file, dump, options);
      files.push({
        file: file.name,
        size: file.size,
        minTime: dump.span.first,
        maxTime: dump.span.last,
        totals: dump.totals,
        encodings: Object.fromEntries(
          dump.encodingCounts.map(([title, counts]) => [title.toLowerCase(), Object.fromEntries(counts)]),
        ),
        index: options.showsIndex ? dump.index : undefined,
        blocks: options.showsBlocks ? dump.blocks : undefined,
      });
    });
  }
  return { files };
}
