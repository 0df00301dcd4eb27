// Reads InfluxDB 1.x and 2.x by InfluxQL, a window of time after another.
//
// A field's type is fixed only within a shard. A query that spans shards picks one type, and rounds or drops
// the values of the others, so no window may cross the edge of a shard group.

import { floorDivide, MAX_TIME, MIN_TIME, NANOSECONDS_IN } from "../../codec/time.ts";
import type { Context } from "../../core/batch/batch.ts";
import { type Columns, listColumns, type StoredPolicy, unlessRefused } from "../../io/server/catalog.ts";
import { influxql, influxqlName, influxqlQuestion, type QueryRow } from "../../io/server/queries.ts";
import { cutReply, type Remote } from "../../io/server/remote.ts";
import { mappingOf } from "./dbrp.ts";
import { readJsonChunks } from "./influxql_json.ts";
import { InfluxqlLines } from "./influxql_lines.ts";
import type { LineBlocks } from "./line_blocks.ts";
import { overlap, type Wanted, type Window } from "./window.ts";

/** Measurements that are asked for in one request, so that many small ones do not cost a round trip each. */
const STATEMENTS_A_REQUEST = 32;

/** The shortest shard group, and the default of a policy that keeps its points for ever. */
const [HOUR, WEEK] = [NANOSECONDS_IN.h, 168n * NANOSECONDS_IN.h];

/** Shard groups start at multiples of their duration since the year 1, as Go counts. */
const YEAR_ONE = -62_135_596_800n * NANOSECONDS_IN.s;

const MESSAGE_PACK = "application/x-msgpack";

/** Some measurements of one policy. */
interface Part extends Context {
  readonly measurements: ReadonlyMap<string, Columns>;
}

const timeOf = (text: unknown): bigint => BigInt(Date.parse(String(text))) * NANOSECONDS_IN.ms;

const greatestDivisor = (a: bigint, b: bigint): bigint => b === 0n ? a : greatestDivisor(b, a % b);

/** A listing shows a byte that is not UTF-8 as U+FFFD, and only a pattern matches it again. */
function measurementName(name: string): string {
  if (!name.includes("\ufffd")) return influxqlName(name);
  return `/^${[...name].map((it) => `\\x{${it.codePointAt(0)!.toString(16)}}`).join("")}$/`;
}

/** One statement for each measurement, in groups for a request each. */
function statements(part: Part, { start, end }: Window, select: (columns: Columns) => string, tail: string) {
  const policy = part.retentionPolicy === undefined ? "" : `${influxqlName(part.retentionPolicy)}.`;
  const all = [...part.measurements].map(([name, columns]) =>
    `SELECT ${select(columns)} FROM ${policy}${measurementName(name)} ` +
    `WHERE time >= ${start} AND time <= ${end - 1n} ${tail}`
  );
  return Array.from(
    { length: Math.ceil(all.length / STATEMENTS_A_REQUEST) },
    (_, index) => all.slice(index * STATEMENTS_A_REQUEST, (index + 1) * STATEMENTS_A_REQUEST),
  );
}

export class InfluxqlSource {
  readonly #remote: Remote;
  readonly #blocks: LineBlocks;
  readonly #lines: InfluxqlLines;

  constructor(remote: Remote, blocks: LineBlocks) {
    this.#remote = remote;
    this.#blocks = blocks;
    this.#lines = new InfluxqlLines(remote, blocks);
  }

  async read(
    policy: StoredPolicy,
    { range, measurements: only }: Wanted,
    all: readonly StoredPolicy[],
  ): Promise<void> {
    const context = policy.bucket ? await mappingOf(this.#remote, policy, all) : policy;
    const whole = { ...context, measurements: await listColumns(this.#remote, context, only) };
    const wanted = overlap(range, { start: MIN_TIME, end: MAX_TIME + 1n });
    if (!wanted || whole.measurements.size === 0) return;
    const groups = await this.#shardGroups(policy);
    if (groups) {
      for (const group of groups) await this.#readWindow(whole, overlap(group, wanted));
      return;
    }
    // The policy's shard duration may once have been shorter. That matters only where a field has two types.
    const length = policy.shardDuration ?? WEEK;
    for (const isMixed of [false, true]) {
      const measurements = new Map(
        [...whole.measurements].filter(([, { fields }]) =>
          [...fields.values()].some((types) => types.length > 1) === isMixed
        ),
      );
      await this.#readGrid(
        { ...whole, measurements },
        wanted,
        isMixed ? greatestDivisor(length, HOUR) : length,
      );
    }
  }

  /** Only an administrator of 1.x may list them. Groups that overlap are cut at each other's edges. */
  async #shardGroups({ database, retentionPolicy }: Context): Promise<Window[] | undefined> {
    if (this.#remote.server.family !== "1") return undefined;
    const rows = await influxql(this.#remote, ["SHOW SHARD GROUPS"]).catch(unlessRefused<QueryRow[]>([]));
    const groups = rows.filter((row) => row.database === database && row.retention_policy === retentionPolicy)
      .map((row) => ({ start: timeOf(row.start_time), end: timeOf(row.end_time) }))
      // The listing has whole seconds, and the last group of all ends within one.
      .map(({ start, end }) => ({ start, end: end > MAX_TIME - NANOSECONDS_IN.s ? MAX_TIME + 1n : end }));
    // The group at the very start of time may be listed with edges that have overflowed.
    if (groups.length === 0 || groups.some(({ start, end }) => start >= end)) return undefined;
    const edges = [...new Set(groups.flatMap(({ start, end }) => [start, end]))].sort((a, b) =>
      a < b ? -1 : 1
    );
    return edges.slice(1).map((end, index) => ({ start: edges[index]!, end }))
      .filter((window) => groups.some((group) => overlap(group, window)));
  }

  /** Reads the windows of one length. After an empty one, it asks where the next point is. */
  async #readGrid(part: Part, range: Window, length: bigint): Promise<void> {
    for (let next = await this.#firstTime(part, range); next !== undefined && next < range.end;) {
      const start: bigint = floorDivide(next - YEAR_ONE, length) * length + YEAR_ONE;
      const end: bigint = start + length;
      const hadPoints = await this.#readWindow(part, overlap({ start, end }, range));
      next = hadPoints || end >= range.end
        ? end
        : await this.#firstTime(part, { start: end, end: range.end });
    }
  }

  /** To the millisecond. Each type of a field is asked for, since `*` would pick one. */
  async #firstTime(part: Part, window: Window): Promise<bigint | undefined> {
    const everyType = ({ fields }: Columns): string =>
      [...fields].flatMap(([key, types]) =>
        types.length > 1 ? types.map((it) => `${influxqlName(key)}::${it}`) : []
      )
        .concat("*::field").join(",");
    let first: bigint | undefined;
    for (const request of statements(part, window, everyType, "LIMIT 1")) {
      for (const row of await influxql(this.#remote, request, part.database)) {
        if (first === undefined || timeOf(row.time) < first) first = timeOf(row.time);
      }
    }
    return first;
  }

  /** Says whether the window held any point. */
  async #readWindow(part: Part, window: Window | undefined): Promise<boolean> {
    let hadPoints = false;
    for (const request of window ? statements(part, window, () => "*::field", "GROUP BY *") : []) {
      const question = influxqlQuestion(request, part.database);
      this.#blocks.startQuery();
      await this.#remote.ask(
        { ...question, parameters: { ...question.parameters, epoch: "ns" }, accept: MESSAGE_PACK },
        (response) => this.#readReply(response.header("content-type"), response.body(), part, request.length),
      );
      hadPoints ||= this.#blocks.passed > 0;
    }
    return hadPoints;
  }

  async #readReply(
    type: string | undefined,
    body: AsyncIterable<Uint8Array>,
    part: Part,
    statementCount: number,
  ): Promise<void> {
    const blocks = this.#blocks;
    blocks.startReply();
    const finished = type?.startsWith(MESSAGE_PACK)
      ? await this.#lines.read(body, part.measurements)
      : await readJsonChunks(this.#remote, blocks, body, part.measurements);
    if (finished < statementCount) throw cutReply();
    await blocks.pass();
  }
}
