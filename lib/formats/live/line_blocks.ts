import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { DIALECTS } from "../../codec/dialect.ts";
import { findNameProblem, type NameRole } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import { Pair, Scanner } from "../../codec/scanner.ts";
import { crc32 } from "../../io/crc32.ts";
import type { BinaryOutlet } from "../format.ts";

const BLOCK_BYTES = 1 << 18;

function splitFields(lines: Uint8Array): [lines: Uint8Array, count: number] {
  const output = new ByteWriter(lines.length * 2);
  const scanner = new Scanner({ dialect: DIALECTS.v1, maxLength: Infinity });
  let count = 0;
  for (let at = 0; at < lines.length; at = scanner.next) {
    scanner.scan(lines, at, lines.length, true);
    const { start, keyEnd, timeStart, end, pairs, tagCount, pairCount } = scanner;
    for (let field = tagCount; field < pairCount; field++, count++) {
      output.copy(lines, start, keyEnd + 1);
      output.copy(lines, pairs[field * Pair.Width + Pair.Key], pairs[field * Pair.Width + Pair.End]);
      output.copy(lines, timeStart - 1, end);
      output.byte(Byte.LineFeed);
    }
  }
  return [output.view(), count];
}

/**
 * The lines of one query's reply, passed on by blocks. A query that is asked again after a break gives the
 * same blocks, and those that have been passed on are known by their checksums. If the data has changed
 * meanwhile, some lines come twice, and none is lost.
 */
export class LineBlocks {
  readonly output: ByteWriter = new ByteWriter(BLOCK_BYTES * 2);
  /** The lines in `output`. */
  count = 0;
  /** The lines passed on since {@link startQuery}. */
  passed = 0;
  readonly #outlet: BinaryOutlet;
  #checksums: number[] = [];
  #index = 0;
  #lines = 0;
  readonly #named = new Set<string>();

  constructor(outlet: BinaryOutlet) {
    this.#outlet = outlet;
  }

  get isFull(): boolean {
    return this.output.length >= BLOCK_BYTES;
  }

  startQuery(): void {
    this.#checksums = [];
    this.#named.clear();
    this.passed = 0;
  }

  startReply(): void {
    this.output.length = this.count = this.#index = 0;
  }

  async pass(): Promise<void> {
    const [bytes, count] = [this.output.take(), this.count];
    if (count === 0) return;
    this.count = 0;
    const checksum = crc32(bytes);
    if (this.#checksums[this.#index++] === checksum) return;
    this.#checksums[this.#index - 1] = checksum;
    this.passed += count;
    this.#lines += count;
    this.#outlet.progress(bytes.length);
    if (this.#outlet.options.storage?.splitsFields) await this.#outlet.lines(...splitFields(bytes));
    else await this.#outlet.lines(bytes, count);
  }

  /** Whether a name would read back as itself. One that would not is reported, with `what` is left out. */
  canSpell(name: string, role: NameRole, what: () => string): boolean {
    if (!/\n|\\$/.test(name) && !(role === "measurement" && name.startsWith("#"))) return true;
    const { cause } = findNameProblem(name, role)!;
    this.leaveOut(`the ${role} ${quote(name)} ${cause}, so ${what()} is left out`);
    return false;
  }

  leaveOut(message: string, help = "line protocol cannot spell it; correct it in the source"): void {
    if (this.#named.has(message)) return;
    this.#named.add(message);
    this.#outlet.context.findings.error("unwritable-value", () => ({
      line: this.#lines + this.count + 1,
      column: 1,
      message,
      help,
    }));
  }
}
