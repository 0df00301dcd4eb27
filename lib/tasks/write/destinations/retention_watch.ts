import { plural, quote } from "../../../codec/quote.ts";
import type { Batch, Context } from "../../../core/batch/batch.ts";
import { contextKey, contextName } from "../../../core/batch/context.ts";
import type { Finding } from "../../../core/report/finding.ts";
import { formatRetention } from "./creation.ts";
import type { ServerCatalog } from "./server_catalog.ts";

/** No server keeps its points for less, so fresh points need no question to it. */
const SHORTEST_RETENTION_SECONDS = 3600;

interface Age {
  readonly second: number;
  readonly file: string;
  readonly line: number;
}

interface Watched {
  readonly destination: Context;
  /** In seconds: 0 is for ever, and undefined is not asked yet. */
  retention: number | undefined;
  /** The points of the block at hand that wait for that answer. */
  readonly undecided: Age[];
  count: number;
  first: Age | undefined;
  isReported: boolean;
}

/** Finds the points that are older than their destination keeps. */
export class RetentionWatch {
  readonly #catalog: ServerCatalog;
  readonly #watched = new Map<string, Watched>();
  readonly #asking = new Set<Watched>();

  constructor(catalog: ServerCatalog) {
    this.#catalog = catalog;
  }

  /** Points up to `doneLine` were sent by an earlier run. */
  see(batch: Batch, destination: Context, file: string, doneLine: number): void {
    const key = contextKey(destination);
    let watched = this.#watched.get(key);
    if (!watched) {
      watched = {
        destination,
        retention: undefined,
        undecided: [],
        count: 0,
        first: undefined,
        isReported: false,
      };
      this.#watched.set(key, watched);
    }
    if (watched.retention === 0 || watched.isReported) return;
    const oldest = Date.now() / 1000 - (watched.retention ?? SHORTEST_RETENTION_SECONDS);
    for (let record = 0; record < batch.count; record++) {
      const second = batch.hasTime(record) ? batch.seconds(record) : Infinity;
      if (second >= oldest || (doneLine > 0 && batch.line(record) <= doneLine)) continue;
      if (watched.retention === undefined) {
        watched.undecided.push({ second, file, line: batch.line(record) });
        this.#asking.add(watched);
      } else if (watched.count++ === 0) watched.first = { second, file, line: batch.line(record) };
    }
  }

  /** Comes after each block. */
  async settle(): Promise<void> {
    for (const watched of this.#asking) {
      this.#asking.delete(watched);
      const retention = watched.retention = await this.#catalog.retentionOf(watched.destination);
      const oldest = retention === 0 ? -Infinity : Date.now() / 1000 - retention;
      const expired = watched.undecided.splice(0).filter(({ second }) => second < oldest);
      watched.count += expired.length;
      watched.first ??= expired[0];
    }
  }

  /** A warning for each destination that has not had one. `isAll` says that no more points are to come. */
  takeWarnings(isAll: boolean): Finding[] {
    return [...this.#watched.values()].filter((it) => it.first && !it.isReported).map((watched) => {
      const { destination, retention, count, first } = watched;
      const name = destination.database === undefined ? "the server" : quote(contextName(destination));
      const date = new Date(first!.second * 1000).toISOString().replace(".000", "");
      const others = !isAll
        ? ", and so may later ones be"
        : count > 1
        ? `, and so are ${plural(count - 1, "more point")}`
        : "";
      watched.isReported = true;
      return {
        file: first!.file,
        line: first!.line,
        column: 1,
        severity: "warning",
        rule: "outside-retention",
        message: `the point of ${date} is older than the retention of ${name}, ${
          formatRetention(retention!)
        }${others}`,
        help: `the server will refuse or drop them; raise its retention, or reject them with --retention ${
          formatRetention(retention!)
        }`,
      };
    });
  }
}
