// What the commands of `lpkit storage` share. Each prints its report as text while it works, and returns the
// same facts as an object, which `--json` prints in its place. Findings go to standard error.

import { toBytes } from "../../codec/bytes.ts";
import { Exit } from "../../core/report/failure.ts";
import type { Reporter, ReportSettings } from "../../core/report/reporter.ts";
import type { Report } from "../../formats/tsm/files/findings.ts";
import { reportTo } from "../../formats/tsm/format.ts";
import type { ShardFiles } from "../../formats/tsm/shard/series.ts";
import type { Shard } from "../../formats/tsm/store/shard.ts";
import { filesRead, openStore, type StoreOptions } from "../../formats/tsm/store/store.ts";
import { absolute, DiskTree, type StoredFile } from "../../formats/tsm/store/tree.ts";
import { membersOf, unpack, withResources } from "../../formats/tsm/store/unpack.ts";
import {
  LEGACY_ARCHIVE,
  MACOS_ATTRIBUTES,
  SHARD_ARCHIVE,
  SNAPSHOT_FILE,
} from "../../formats/tsm/file_names.ts";
import { fs } from "../../io/builtins.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { checkPathClashes, type OutputPath } from "../../io/path_clashes.ts";
import { progressBar } from "../../io/progress.ts";
import { attempt } from "../../io/system_error.ts";
import { outlastingItsReader, type Stream, type Terminal } from "../../io/terminal.ts";
import { reporterFor, underReport } from "../session.ts";

export interface StorageSession {
  readonly terminal: Terminal;
  readonly report: ReportSettings;
  readonly isJson: boolean;
  /** Set for a check or a change, which must come to its end even if nobody reads on. */
  readonly mustFinish?: boolean;
}

const ARCHIVE = /\.(zip|tgz|tar(\.\w+)?)$/;
const FLUSH_LENGTH = 1 << 16;

export class StorageRun {
  readonly started = performance.now();
  readonly terminal: Terminal;
  readonly isJson: boolean;
  readonly reporter: Reporter;
  readonly progress: (done: number, total: number) => void;
  /** How many errors there have been. */
  errors = 0;
  readonly #out: Stream;
  #pending = "";

  constructor(session: StorageSession) {
    const { terminal } = session;
    this.terminal = terminal;
    this.isJson = session.isJson;
    this.reporter = reporterFor(session, terminal.err, { action: "report" });
    this.progress = session.report.quiet ? () => {} : progressBar(terminal);
    this.#out = session.mustFinish ? outlastingItsReader(terminal.out) : terminal.out;
  }

  readonly report: Report = (finding) => {
    if (finding.severity !== "warning") this.errors++;
    reportTo(this.reporter)(finding);
  };

  /** Prints lines of the text report. */
  print(lines: string | readonly string[] = ""): void {
    if (!this.isJson) {
      this.write(typeof lines === "string" ? `${lines}\n` : lines.map((line) => `${line}\n`).join(""));
    }
  }

  write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= FLUSH_LENGTH) this.flush();
  }

  flush(): void {
    this.reporter.flush();
    const text = this.#pending;
    this.#pending = "";
    if (text !== "") this.#out.write(toBytes(text));
  }

  /** Opens each shard below the paths in turn, which may also be backups. */
  eachShard(
    paths: readonly string[],
    visit: (shard: Shard, files: ShardFiles) => void | Promise<void>,
    options: StoreOptions & { readonly outputs?: readonly OutputPath[] } = {},
  ): Promise<void> {
    return withResources(async (resources) => {
      const store = await openStore(paths, options, resources, this.report);
      checkPathClashes(options.outputs ?? [], filesRead(store, paths));
      const { shards } = store;
      const total = shards.reduce((sum, { size }) => sum + size, 0);
      let done = 0;
      for (const shard of shards) {
        await withResources(async (held) => visit(shard, await shard.open(held, this.report)));
        this.progress(done += shard.size, total);
        await takeTurnIfDue();
      }
    });
  }

  /** Visits the files of {@link filesOf}, and those whose names match in archives and in the shards of backups. */
  async eachFile(
    paths: readonly string[],
    pattern: RegExp,
    visit: (file: StoredFile) => void,
  ): Promise<void> {
    const isPacked = (name: string): boolean => ARCHIVE.test(name) || LEGACY_ARCHIVE.test(name);
    const isWanted = (name: string): boolean =>
      (pattern.test(name) || SHARD_ARCHIVE.test(name) || LEGACY_ARCHIVE.test(name)) &&
      !SNAPSHOT_FILE.test(name) && !MACOS_ATTRIBUTES.test(name);
    const enter = async (file: StoredFile): Promise<void> => {
      if (pattern.test(file.path) || !isPacked(file.path)) visit(file);
      else {
        await withResources(async (held) => {
          const members = membersOf(held.hold(file.open()), true);
          for (const member of await unpack(file, members, isWanted, held, this.report)) await enter(member);
        });
      }
      await takeTurnIfDue();
    };
    for (const file of filesOf(paths, { test: isWanted })) await enter(file);
  }
}

export async function runStorage(
  session: StorageSession,
  work: (run: StorageRun) => Promise<unknown>,
): Promise<Exit> {
  const run = new StorageRun(session);
  const status = await underReport(run.reporter, session.terminal, async () => {
    try {
      const result = await work(run);
      if (session.isJson) run.write(`${JSON.stringify(result, null, 2)}\n`);
    } finally {
      run.flush();
    }
  });
  run.reporter.summarize("if folded");
  return run.errors > 0 ? Exit.BadData : status;
}

/** The disk as seen from a path, which must be there. */
export function openPath(path: string): { readonly tree: DiskTree; readonly top: string } {
  attempt("read", path, () => fs.accessSync(path, fs.constants.R_OK));
  return { tree: new DiskTree(path), top: absolute(path) };
}

/** Each path that is a file, and below each folder the files whose names match. */
export function filesOf(paths: readonly string[], pattern: Pick<RegExp, "test">): StoredFile[] {
  return paths.map(openPath).flatMap(({ tree, top }) =>
    tree.filesUnder(top).filter(({ path }) =>
      path === top || (pattern.test(path.slice(top.length)) && !SNAPSHOT_FILE.test(path.slice(top.length)))
    )
  );
}
