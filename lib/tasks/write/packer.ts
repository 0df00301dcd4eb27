import { Byte, NO_BYTES } from "../../codec/bytes.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import type { Finding, SourceRecord } from "../../core/report/finding.ts";
import type { InputProgress } from "./checkpoint/input_progress.ts";
import type { Load } from "./client/flow_control.ts";
import type { Dispatcher } from "./dispatcher.ts";
import { FieldBits } from "./field_bits.ts";
import type { PackedBatch, Provenance } from "./packed_batch.ts";

export interface PackerOptions {
  readonly dispatcher: Dispatcher;
  /** It is read anew for each batch. A single record may pass its bytes. */
  readonly load: Load;
  /** Whether an errors file may need the rows that CSV and JSON were converted from. */
  readonly keepsRows: boolean;
  /** A dry run's points keep having no time, and its batches do not wait for a slow pipe. */
  readonly isDry: boolean;
}

/** The most that a time in nanoseconds, its space and a line feed can add to a record. */
const TIME_ROOM = 22;

/** What a refused record's finding is taken to weigh. */
const FINDING_BYTES = 2048;

/** How long a record from a slow pipe waits for its batch to fill. */
const PATIENCE_MS = 1000;

const LINE_FEED = Uint8Array.of(Byte.LineFeed);

/** Spells records as they are sent, and gathers them into batches. A batch of replayed records is dropped. */
export class Packer {
  readonly #options: PackerOptions;
  readonly #fields = new FieldBits();
  /** The end of the body, which has not been copied yet. */
  readonly #run = new LineRun();
  #batch: PackedBatch;
  #input!: InputProgress;
  /** Whether the open batch holds records of that input which none of its steps covers. */
  #hasAdvanced = false;
  #destination: Context = NO_CONTEXT;
  #provenance: Omit<Provenance, "from"> | undefined;
  #isProvenanceNoted = false;
  #maxRecords = 0;
  #maxBytes = 0;
  #digested = 0;
  #setAsideBytes = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(options: PackerOptions) {
    this.#options = options;
    this.#batch = this.#open();
  }

  /** Says whose records come next. */
  turnTo(input: InputProgress): void {
    if (input === this.#input) return;
    if (input.replay || this.#input?.replay) this.close();
    else this.#step(false);
    this.#input = input;
  }

  /** Comes before the good records of a scanned batch. */
  enter(destination: Context, provenance: Omit<Provenance, "from">): void {
    if (destination !== this.#destination && contextKey(destination) !== contextKey(this.#destination)) {
      this.close();
    }
    this.#destination = destination;
    this.#input.stamps.tick();
    this.#fields.enter();
    this.#provenance = provenance;
    this.#isProvenanceNoted = false;
  }

  /** Comes after them, before their bytes are reused. */
  leave(): void {
    this.#run.flush(this.#batch.body);
  }

  add(scanned: Batch, record: number): void {
    const start = scanned.start(record);
    const end = scanned.end(record);
    if (this.#batch.body.length + this.#run.length + end - start + TIME_ROOM > this.#maxBytes) this.close();
    if (!this.#isProvenanceNoted) this.#noteProvenance();
    const batch = this.#batch;
    const shift = batch.body.length + this.#run.length - start;
    const isCopied = scanned.hasTime(record) && scanned.precision === "ns";
    let timeStart = scanned.timeStart(record) + shift;
    if (isCopied) this.#run.add(scanned, record, batch.body);
    else timeStart = this.#spell(scanned, record);
    const bits = this.#options.isDry ? 0 : this.#fields.of(scanned, record);
    if (this.#fields.isMixed) batch.hasMixedTypes = true;
    batch.add(scanned.keyEnd(record) + shift, timeStart, batch.body.length + this.#run.length, bits);
    if (scanned.origin.isVerbatim) {
      if (!isCopied) batch.sources.copy(scanned.bytes, start, end);
    } else if (this.#options.keepsRows) batch.sources.copy(scanned.source(record).bytes);
    const line = scanned.line(record);
    batch.sourceEnds.push(batch.sources.length);
    batch.lines.push(line);
    this.#advance(line);
  }

  /** Takes a record that the checks have refused, so that it is accounted for in its turn. */
  setAside(finding: Finding, record: SourceRecord): void {
    const source = { ...record, bytes: record.bytes.slice() };
    this.#batch.setAside.push({ finding, source, isByServer: false, after: this.#batch.count });
    this.#setAsideBytes += source.bytes.length + FINDING_BYTES;
    this.#digestBody(source.bytes);
    this.#digestBody(LINE_FEED);
    this.#advance(finding.line);
  }

  /** Comes after an input's last record. `isWhole` is for its mark. */
  endInput(isWhole: boolean): void {
    const input = this.#input;
    if (input.replay) {
      this.close();
      input.endReplay();
    }
    if (input.fresh === 0 && input.replayed > 0) return input.note(input.step(isWhole));
    this.#hasAdvanced ||= input.position > 0;
    this.#step(isWhole);
  }

  /** Waits until there is room for more records. */
  async flush(): Promise<void> {
    const { dispatcher, isDry } = this.#options;
    await dispatcher.room();
    if (isDry) this.closeSafely();
    if (!this.#isEmpty) this.#timer ??= setTimeout(() => this.closeSafely(), PATIENCE_MS);
  }

  /** Hands over the open batch, if it holds anything. */
  close(): void {
    if (this.#isEmpty) return;
    const batch = this.#batch;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#run.flush(batch.body);
    this.#step(false);
    batch.destination = this.#destination;
    this.#batch = this.#open();
    if (this.#input.replay) this.#options.dispatcher.recycle(batch);
    else this.#options.dispatcher.add(batch);
  }

  /** For a caller that cannot take an error. */
  closeSafely(): void {
    try {
      this.close();
    } catch (error) {
      this.#options.dispatcher.halt(error);
    }
  }

  get #isEmpty(): boolean {
    const { count, setAside, steps } = this.#batch;
    return count + setAside.length + steps.length === 0;
  }

  #open(): PackedBatch {
    const { load, dispatcher } = this.#options;
    this.#maxRecords = load.records;
    this.#maxBytes = load.bytes;
    this.#digested = this.#setAsideBytes = 0;
    this.#isProvenanceNoted = false;
    return dispatcher.spareBatch();
  }

  /** A destination enters the digest with its first good record, as it did in checkpoints of version 1. */
  #noteProvenance(): void {
    this.#digestBody();
    this.#input.turnTo(this.#destination);
    this.#batch.provenances.push({ ...this.#provenance!, from: this.#batch.count });
    this.#isProvenanceNoted = true;
  }

  #step(isWhole: boolean): void {
    if (!this.#hasAdvanced) return;
    this.#digestBody();
    this.#batch.steps.push(this.#input.step(isWhole));
    this.#hasAdvanced = false;
  }

  /** Writes a record whose time is absent, or not in nanoseconds, and returns where its time starts. */
  #spell(scanned: Batch, record: number): number {
    const { body } = this.#batch;
    const input = this.#input;
    this.#run.flush(body);
    body.copy(scanned.bytes, scanned.start(record), scanned.timeStart(record));
    let timeStart = body.length;
    if (scanned.hasTime(record)) scanned.writeTime(body, record, "ns");
    else if (!this.#options.isDry && !input.replay) {
      // A stamp is left out of the digest, since a later run does not know those of the records that are done.
      this.#digestBody();
      body.byte(Byte.Space);
      timeStart++;
      input.stamps.write(body, input.position);
      this.#digested = body.length;
    }
    body.byte(Byte.LineFeed);
    return timeStart;
  }

  #advance(line: number): void {
    const input = this.#input;
    const batch = this.#batch;
    this.#hasAdvanced = true;
    input.line = line;
    if (++input.position === input.replay?.records) {
      this.close();
      input.endReplay();
    } else if (
      batch.count >= this.#maxRecords || batch.sources.length + this.#setAsideBytes > 2 * this.#maxBytes
    ) {
      this.close();
    }
  }

  #digestBody(more: Uint8Array = NO_BYTES): void {
    if (!this.#input.tracking) return;
    const { body } = this.#batch;
    this.#run.flush(body);
    this.#input.addToDigest(body.bytes.subarray(this.#digested, body.length));
    this.#input.addToDigest(more);
    this.#digested = body.length;
  }
}
