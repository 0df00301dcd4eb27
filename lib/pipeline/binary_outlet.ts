import { NO_BYTES, toBytes } from "../codec/bytes.ts";
import type { Place } from "../core/report/finding.ts";
import type { Reporter } from "../core/report/reporter.ts";
import type { BinaryOutlet, ReadingRun } from "../formats/format.ts";
import { LineOutlet } from "../formats/line_outlet.ts";
import { openText } from "../formats/lp/format.ts";
import { Feed } from "../io/feed.ts";
import type { ReaderDriver } from "./reader_driver.ts";

/** Connects the reader of one binary input to the run. */
export function binaryOutlet(
  run: ReadingRun,
  driver: ReaderDriver,
  reporter: Reporter,
  progress: (bytes: number) => void,
): BinaryOutlet {
  const { context } = run;
  const outlet = new LineOutlet(context, "lp");
  const place = (): Place => ({ line: 1, column: 1 });
  return {
    ...run,
    admits: (database, retentionPolicy) => context.filter?.admits({ database, retentionPolicy }) ?? true,
    setContext: (database, retentionPolicy) => outlet.setContext(database, retentionPolicy),
    setFile(name): void {
      // What has been counted is about the file before.
      reporter.endInput();
      reporter.file = name;
    },
    statement: (text) => context.sink.aside?.({ kind: "statement", bytes: toBytes(text), quirks: 0, place }),
    lines(bytes, count, locate): Promise<void> {
      outlet.passLines(bytes, count, locate);
      return driver.flush(false);
    },
    flush: () => driver.flush(false),
    readText: (source, reader = openText({ ...run, head: NO_BYTES })) =>
      driver.read({ feed: new Feed(source), reader }),
    progress,
    say: (line) => reporter.say(line),
  };
}
