import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../codec/bytes.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import type { Finding, SourceRecord } from "../../core/report/finding.ts";
import { extendDigest, NO_DIGEST } from "../../io/digest.ts";
import { Parcel, type Provenance } from "./parcel.ts";
import type { Stamps } from "./stamps.ts";

export interface PackerOptions {
  readonly maxRecords: number;
  /** A single record may pass it. */
  readonly maxBytes: number;
  /** Whether an errors file may need the rows that CSV and JSON were converted from. */
  readonly keepsRows: boolean;
  /** Absent in a dry run, whose points keep having no time. */
  readonly stamps: Stamps | undefined;
  /** Set if there is a checkpoint: the position at which an earlier run stopped, or 0. */
  readonly resumesAt: number | undefined;
  readonly onParcel: (parcel: Parcel) => void;
}

/** The most that a time in nanoseconds, its space and a line feed can add to a record. */
const TIME_ROOM = 22;

/** What a refused record's finding is taken to weigh. */
const FINDING_BYTES = 2048;

const LINE_FEED = Uint8Array.of(Byte.LineFeed);

/** Spells records as they are sent, and gathers them into parcels. */
export class Packer {
  /** How many records it has been given, good and bad. */
  position = 0;
  readonly #options: PackerOptions;
  readonly #spares: (readonly [body: ByteWriter, sources: ByteWriter])[] = [];
  #body = new ByteWriter(0);
  #sources = new ByteWriter(0);
  #parcel = new Parcel();
  #destination: Context = NO_CONTEXT;
  #provenance: Provenance = { file: "", format: "lp", heading: "" };
  #digest = NO_DIGEST;
  #digested = 0;
  #setAsideBytes = 0;
  /** The end of the body, which has not been copied yet. */
  readonly #run = new LineRun();

  constructor(options: PackerOptions) {
    this.#options = options;
  }

  get isEmpty(): boolean {
    return this.#parcel.count + this.#parcel.setAside.length === 0;
  }

  /** Comes before a batch's records. */
  enter(batch: Batch, file: string): void {
    const { format, heading } = batch.source(0);
    this.#provenance = { file, format, heading };
    this.#options.stamps?.tick();
  }

  /** Comes after a batch's records, before its bytes are reused. */
  leave(): void {
    this.#run.flush(this.#body);
  }

  add(batch: Batch, record: number, destination: Context): void {
    const { maxBytes, keepsRows } = this.#options;
    const start = batch.start(record);
    const end = batch.end(record);
    if (destination !== this.#destination) this.#turnTo(destination);
    if (this.#bodyLength + end - start + TIME_ROOM > maxBytes) this.close();
    const isCopied = batch.hasTime(record) && batch.precision === "ns";
    if (isCopied) this.#run.add(batch, record, this.#body);
    else this.#spell(batch, record);
    if (batch.origin.isVerbatim && !isCopied) this.#sources.copy(batch.bytes, start, end);
    if (!batch.origin.isVerbatim && keepsRows) this.#sources.copy(batch.source(record).bytes);
    const parcel = this.#parcel;
    parcel.ends.push(this.#bodyLength);
    parcel.sourceEnds.push(this.#sources.length);
    parcel.lines.push(batch.line(record));
    parcel.provenances.push(this.#provenance);
    this.#advance();
  }

  /** Takes a record that the checks have refused, so that it is accounted for in its turn. */
  setAside(finding: Finding, record: SourceRecord): void {
    const source = { ...record, bytes: record.bytes.slice() };
    this.#parcel.setAside.push({ finding, source, isByServer: false, after: this.#parcel.count });
    this.#setAsideBytes += source.bytes.length + FINDING_BYTES;
    this.#digestBody(source.bytes, LINE_FEED);
    this.#advance();
  }

  /** Hands over the open parcel, if it holds anything. */
  close(): void {
    if (this.isEmpty) return;
    const parcel = this.#parcel;
    this.#run.flush(this.#body);
    this.#digestBody();
    parcel.destination = this.#destination;
    const writers = [this.#body, this.#sources] as const;
    parcel.body = this.#body.take();
    parcel.sources = this.#sources.take();
    parcel.release = () => this.#spares.push(writers);
    [this.#body, this.#sources] = this.#spares.pop() ?? [new ByteWriter(0), new ByteWriter(0)];
    parcel.position = this.position;
    parcel.crc32 = this.#digest.crc32;
    parcel.stampedUntil = this.#options.stamps?.until ?? 0;
    this.#parcel = new Parcel();
    this.#digested = this.#setAsideBytes = 0;
    this.#options.onParcel(parcel);
  }

  get #bodyLength(): number {
    return this.#body.length + this.#run.length;
  }

  /** Writes a record whose time is absent, or not in nanoseconds. */
  #spell(batch: Batch, record: number): void {
    const { stamps, resumesAt = 0 } = this.#options;
    const body = this.#body;
    this.#run.flush(body);
    body.copy(batch.bytes, batch.start(record), batch.timeStart(record));
    if (batch.hasTime(record)) batch.writeTime(body, record, "ns");
    else if (stamps && this.position >= resumesAt) this.#stamp(stamps);
    body.byte(Byte.LineFeed);
  }

  #advance(): void {
    const { maxRecords, maxBytes, resumesAt } = this.#options;
    const isFull = this.#parcel.count === maxRecords ||
      this.#sources.length + this.#setAsideBytes > 2 * maxBytes;
    if (++this.position === resumesAt || isFull) this.close();
  }

  #turnTo(destination: Context): void {
    const key = contextKey(destination);
    if (key !== contextKey(this.#destination)) {
      this.close();
      this.#digestBody(toBytes(key));
    }
    this.#destination = destination;
  }

  /** A stamp is left out of the digest, since a later run does not know those of the records that are done. */
  #stamp(stamps: Stamps): void {
    this.#digestBody();
    this.#body.byte(Byte.Space);
    stamps.write(this.#body, this.position);
    this.#digested = this.#body.length;
  }

  #digestBody(...more: Uint8Array[]): void {
    if (this.#options.resumesAt === undefined) return;
    this.#run.flush(this.#body);
    const fresh = this.#body.bytes.subarray(this.#digested, this.#body.length);
    this.#digest = [fresh, ...more].reduce(extendDigest, this.#digest);
    this.#digested = this.#body.length;
  }
}
