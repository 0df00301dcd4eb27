import { ByteWriter } from "../codec/byte_writer.ts";
import { SourceFilter } from "../core/batch/selection.ts";
import { type Findings, InputError } from "../core/report/finding.ts";
import { type Settled, type SettledCounts, tallyKey } from "../core/report/reporter.ts";
import type { Rule } from "../core/rules/catalog.ts";
import type { Reader } from "../formats/reader.ts";
import { WORKER_READERS } from "../formats/worker_readers.ts";
import { CountingSink } from "./counting_sink.ts";
import { Declined, type Job, type Reply, type Task, type TaskFactory } from "./worker_job.ts";

/** Counts what the main thread has settled, and declines the block for anything else. */
class SettledFindings implements Findings {
  #warnings = new Set<Rule>();
  #tallies = new Set<string>();
  #counts: { warnings: Map<Rule, number>; tallies: Map<string, number> } | undefined;

  settle({ warnings, tallies }: Settled): void {
    this.#warnings = new Set(warnings);
    this.#tallies = new Set(tallies);
  }

  take(): SettledCounts | undefined {
    const counts = this.#counts;
    this.#counts = undefined;
    return counts;
  }

  warn(rule: Rule): void {
    if (!this.#warnings.has(rule)) throw new Declined();
    const { warnings } = this.#counts ??= { warnings: new Map(), tallies: new Map() };
    warnings.set(rule, (warnings.get(rule) ?? 0) + 1);
  }

  tally(rule: Rule, subject: string, count: number): void {
    const key = tallyKey(rule, subject);
    if (!this.#tallies.has(key)) throw new Declined();
    const { tallies } = this.#counts ??= { warnings: new Map(), tallies: new Map() };
    tallies.set(key, (tallies.get(key) ?? 0) + count);
  }

  reject(): void {
    throw new Declined();
  }

  error(): void {
    throw new Declined();
  }
}

/** A worker's side of the pipeline: reads each block that it is sent, with the task that the spec names. */
export class WorkerHost {
  readonly #factories: Readonly<Record<string, TaskFactory<never>>>;
  readonly #findings = new SettledFindings();
  readonly #output = new ByteWriter(0);
  #memory: Uint8Array = new Uint8Array(0);
  #state: unknown;
  #task: Task | undefined;
  #counter: CountingSink | undefined;
  #reader: Reader | undefined;

  constructor(factories: Readonly<Record<string, TaskFactory<never>>>) {
    this.#factories = factories;
  }

  answer(job: Job): Reply {
    this.#prepare(job);
    const [task, reader, output] = [this.#task!, this.#reader!, this.#output];
    const room = output.bytes = this.#memory.subarray(job.outputStart, job.outputEnd);
    output.length = 0;
    reader.line = 1;
    reader.state = this.#state;
    reader.takeTrace?.();
    this.#findings.take();
    this.#counter!.passed = 0;
    task.start();
    try {
      const used = reader.read(this.#memory.subarray(job.start, job.end), false);
      if (reader.state !== this.#state) return "declined";
      return {
        used,
        lines: reader.line - 1,
        records: this.#counter!.passed,
        part: task.finish(),
        counts: this.#findings.take(),
        trace: this.#stow(reader.takeTrace?.(), job),
        output: output.bytes === room ? output.length : output.view().slice(),
      };
    } catch (error) {
      // Whatever went wrong, the main thread meets it again, and can report it in its place.
      return error instanceof Declined || error instanceof InputError ? "declined" : "failed";
    }
  }

  #stow(trace: Int32Array | undefined, { outputEnd, traceEnd }: Job): number | Int32Array {
    if (!trace) return 0;
    if (outputEnd + trace.byteLength > traceEnd) return trace.slice();
    new Int32Array(this.#memory.buffer, outputEnd, trace.length).set(trace);
    return trace.length;
  }

  #prepare({ memory, setup, state, settled }: Job): void {
    if (memory) this.#memory = new Uint8Array(memory);
    if (settled) this.#findings.settle(settled);
    this.#state = state ?? this.#state;
    if (!setup) return;
    const { format, settings, spec } = setup;
    this.#task = this.#factories[spec.name]!(spec as never, this.#findings, this.#output);
    const sink = this.#counter = new CountingSink(this.#task);
    const context = {
      settings,
      sink,
      findings: this.#findings,
      filter: new SourceFilter(settings.selection),
    };
    this.#reader = new WORKER_READERS[format]!(context, this.#state as never);
  }
}
