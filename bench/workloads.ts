import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const SHARED = fileURLToPath(new URL("../../shared/bench/", import.meta.url));

export const LP_FILES = ["telegraf.lp", "export.lp", "logs.lp"] as const;
export const ANNOTATED_FILES = ["flux.csv", "sensors.csv"] as const;
export const PLAIN_FILE = "sensors-plain.csv";
export const RECORDS_FILE = "records.jsonl";

export type Workload =
  | typeof LP_FILES[number]
  | typeof ANNOTATED_FILES[number]
  | typeof PLAIN_FILE
  | typeof RECORDS_FILE;

const HEADER_LINES: Record<string, number> = { "flux.csv": 4, "sensors.csv": 3, [PLAIN_FILE]: 1 };

const VMPARSE_PACKAGES = "golang-go golang-github-victoriametrics-victoriametrics-dev " +
  "golang-github-victoriametrics-metrics-dev golang-github-victoriametrics-metricsql-dev " +
  "golang-github-valyala-fastjson-dev";

/** Something that the benchmark needs is not there. The message says what to install. */
export class Missing extends Error {}

/** Takes programs with their Debian packages. */
export function requirePrograms(packages: Readonly<Record<string, string>>): void {
  const absent = Object.keys(packages).filter((name) =>
    spawnSync("bash", ["-c", 'type -P "$0"', name]).status !== 0
  );
  if (absent.length === 0) return;
  throw new Missing(
    `${absent.join(", ")} not found: apt-get install ${absent.map((name) => packages[name]).join(" ")}`,
  );
}

export function headerLines(name: string): number {
  return HEADER_LINES[name] ?? 0;
}

/** The folder of inputs and peers. Each is made when it is first asked for, and kept for later runs. */
export class Workloads {
  readonly folder: string;
  readonly #points = new Map<string, number>();

  constructor(folder: string) {
    this.folder = folder;
    mkdirSync(folder, { recursive: true });
  }

  /** Returns the file's name, since jobs run in the folder. */
  file(name: Workload): string {
    if (name === PLAIN_FILE) {
      return this.derive(name, `tail -n +${headerLines("sensors.csv")} ${this.file("sensors.csv")}`);
    }
    return this.shared(name);
  }

  /** One of those that shared/bench/workloads.py writes. */
  shared(name: string): string {
    if (!existsSync(join(this.folder, name))) {
      requirePrograms({ python3: "python3" });
      console.error(`Writing the workloads to ${this.folder}`);
      execFileSync("python3", [this.#shared("workloads.py"), this.folder], { stdio: "inherit" });
    }
    return name;
  }

  bytes(name: Workload): number {
    return statSync(join(this.folder, this.file(name))).size;
  }

  /** Counted without lpkit: no workload has a record of several lines. */
  points(name: string): number {
    if (!this.#points.has(name)) {
      const file = name === PLAIN_FILE ? this.file(name) : this.shared(name);
      const counted = execFileSync("wc", ["-l", file], { cwd: this.folder, encoding: "utf8" });
      this.#points.set(name, parseInt(counted) - headerLines(name));
    }
    return this.#points.get(name)!;
  }

  /** A file that holds what a shell command prints. */
  derive(name: string, script: string): string {
    const path = join(this.folder, name);
    if (existsSync(path)) return name;
    execFileSync("bash", ["-ec", `{ ${script}; } > "$0"`, `${path}.part`], { cwd: this.folder });
    renameSync(`${path}.part`, path);
    return name;
  }

  /** A folder of InfluxDB 1.6 with nothing else in it, whose parts shared/bench/storage.py has a real server write. */
  storage(): string {
    const path = join(this.folder, "storage");
    if (existsSync(join(path, "data"))) return path;
    requirePrograms({ python3: "python3", influxd: "influxdb" });
    mkdirSync(path, { recursive: true });
    execFileSync("python3", [this.#shared("storage.py"), path], { stdio: "inherit" });
    return path;
  }

  vmparse(): string {
    return this.#goProgram("vmparse", VMPARSE_PACKAGES);
  }

  tsmexport(): string {
    return this.#goProgram("tsmexport", "golang-go golang-github-influxdb-influxdb-dev");
  }

  /** Built anew each time, so that it has the same Bun in it as the executable. */
  emptyProgram(): string {
    writeFileSync(join(this.folder, "empty.ts"), "");
    const flags =
      "--compile --bytecode --format=esm --no-compile-autoload-dotenv --no-compile-autoload-bunfig";
    execFileSync("bun", ["build", ...flags.split(" "), "empty.ts", "--outfile", "empty"], {
      cwd: this.folder,
      stdio: "pipe",
    });
    return join(this.folder, "empty");
  }

  #goProgram(name: string, packages: string): string {
    const path = join(this.folder, name);
    if (existsSync(path)) return path;
    const env = { ...process.env, GO111MODULE: "off", GOPATH: "/usr/share/gocode" };
    const { status } = spawnSync("go", ["build", "-o", path, "."], {
      cwd: this.#shared(name),
      env,
      stdio: "inherit",
    });
    if (status !== 0) throw new Missing(`cannot build ${name}: apt-get install ${packages}`);
    return path;
  }

  #shared(name: string): string {
    const path = join(SHARED, name);
    if (!existsSync(path)) {
      throw new Missing(`${path} not found: the folder shared must stand beside the project`);
    }
    return path;
  }
}
