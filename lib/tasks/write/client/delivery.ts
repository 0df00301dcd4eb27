import { contextKey } from "../../../core/batch/context.ts";
import { NetworkError } from "../../../io/http_response.ts";
import { lastingFaultHelp } from "../../../io/http.ts";
import { backoff, retryAfter } from "../../../io/server/backoff.ts";
import { type Answer, type Connection, LONGEST_WAIT_MS } from "../../../io/server/connection.ts";
import { errorFor, refusalFor, TOO_LARGE, TOO_LONG, VICTORIA_LINE_BYTES } from "./advice.ts";
import { type Blame, blame } from "./blame.ts";
import type { Endpoint } from "./endpoint.ts";
import { refusesAnything } from "./failures.ts";
import type { FlowControl } from "./flow_control.ts";
import { asSent } from "./request_body.ts";
import type { Exchange, Transport } from "./transport.ts";
import type { Records, WriteBatch } from "./write_batch.ts";
import { WriteError } from "./write_error.ts";

/** What the deliveries of one client share. */
export interface DeliveryContext {
  readonly connection: Connection;
  readonly endpoint: Endpoint;
  readonly flow: FlowControl;
  readonly transport: Transport;
  readonly maxRetries: number;
  /** For each destination, how many more refusals are put down to the records without asking. */
  readonly trust: Map<string, number>;
  resent: number;
  /** The tries in a row that have failed, counting as one those that were under way together, and when the last did. */
  outage: { tries: number; at: number };
}

/** Halving a batch takes about this many refusals for a bad record, so one empty request is spent on each. */
const TRUST_AFTER_PROBE = 16;

/** A proxy may hang up on a large body before its 413 can be read. A smaller one fits into a socket's buffers. */
const CUT_OFF_FROM = 1 << 16;
const BREAKS_FOR_CUT_OFF = 3;

function halves(records: Records): Records[] {
  const middle = Math.ceil(records.length / 2);
  return [records.slice(0, middle), records.slice(middle)].filter((half) => half.length > 0);
}

/**
 * Sends one batch until each of its records is known to be stored or refused.
 *
 * After a refusal, all the records that were not refused are sent again, from first to last. That is right
 * whether the server kept them or not: a point that is stored twice replaces itself, and since none is left
 * out, the last of several points for one series and time still wins.
 */
export class Delivery {
  readonly #context: DeliveryContext;
  readonly #batch: WriteBatch;
  readonly #signal: AbortSignal | undefined;
  /** Passing faults in a row, and the broken connections among them. */
  #faults = 0;
  #breaks = 0;
  #mayJoin = true;

  constructor(context: DeliveryContext, batch: WriteBatch, signal: AbortSignal | undefined) {
    this.#context = context;
    this.#batch = batch;
    this.#signal = signal;
  }

  async run(): Promise<void> {
    const sendable = this.#holdBackLongLines(this.#batch.all());
    const pending: Records[] = sendable.length > 0 ? [sendable] : [];
    for (let records = pending.pop(); records; records = pending.pop()) {
      const group = records;
      const left = await this.#context.flow.admit(() => this.#attempt(group), this.#signal);
      pending.push(...left.reverse());
    }
  }

  /** VictoriaMetrics refuses a request at such a line and keeps those before it, which a resend would double. */
  #holdBackLongLines(records: Records): Records {
    const batch = this.#batch;
    if (this.#context.endpoint.server.target !== "victoriametrics") return records;
    for (const record of records) {
      if (batch.size(record) > VICTORIA_LINE_BYTES) batch.refusals.set(record, TOO_LONG);
    }
    return records.filter((record) => !batch.refusals.has(record));
  }

  /** Sends the first of the records that fit into a request, and returns what is left to send. */
  async #attempt(all: Records): Promise<Records[]> {
    const count = this.#fitting(all);
    const records = count === all.length ? all : all.slice(0, count);
    const left = await this.#settle(records, await this.#post(records));
    return count === all.length ? left : [...left, all.slice(count)];
  }

  #fitting(records: Records): number {
    const { ceiling } = this.#context.flow;
    if (this.#batch.body.length <= ceiling) return records.length;
    let size = 0;
    const count = records.findIndex((record) => (size += this.#batch.size(record)) > ceiling);
    return count < 0 ? records.length : Math.max(1, count);
  }

  #post(records: Records): Promise<Exchange> {
    return this.#context.transport.post(this.#batch, records, this.#mayJoin, this.#signal);
  }

  #settle(records: Records, exchange: Exchange): Records[] | Promise<Records[]> {
    const { meaning } = exchange;
    if (meaning !== "unavailable") this.#context.outage = { tries: 0, at: 0 };
    if (meaning === "stored") return this.#onStored(records, exchange);
    if (meaning === "no-gzip") return [records];
    if (meaning === "too-large") return this.#onTooLarge(records);
    if (meaning === "unavailable") return this.#onFault(records, exchange);
    if (meaning === "bad-records" || meaning === "unexplained") return this.#onRefusal(records, exchange);
    throw this.#failure(meaning, exchange.answer);
  }

  #onStored(records: Records, { milliseconds }: Exchange): Records[] {
    const { flow, trust } = this.#context;
    const key = contextKey(this.#batch.destination);
    this.#faults = this.#breaks = 0;
    this.#batch.markStored(records);
    flow.onStored(records.length, milliseconds);
    trust.set(key, trust.get(key) || 1);
    return [];
  }

  #onTooLarge(records: Records): Records[] {
    this.#faults = this.#breaks = 0;
    if (records.length > 1) return this.#shrink(records);
    this.#batch.refusals.set(records[0]!, TOO_LARGE);
    return [];
  }

  #shrink(records: Records): Records[] {
    this.#context.flow.shrink(records.reduce((sum, record) => sum + this.#batch.size(record), 0));
    return [records];
  }

  #onFault(records: Records, { answer, length, milliseconds }: Exchange): Records[] {
    const { connection, flow, maxRetries } = this.#context;
    const fault = answer instanceof NetworkError ? answer : answer.status < 300 ? answer.cut : undefined;
    if (fault?.code !== "ECONNREFUSED") this.#context.resent += records.length;
    const mayBeCutOff = records.length > 1 && length >= CUT_OFF_FROM &&
      /^(EPIPE|ECONNRESET)$/.test(fault?.code ?? "");
    if (mayBeCutOff && ++this.#breaks === BREAKS_FOR_CUT_OFF) return this.#onTooLarge(records);
    const { outage } = this.#context;
    if (performance.now() - milliseconds >= outage.at) {
      this.#context.outage = { tries: outage.tries + 1, at: performance.now() };
    }
    const retry = this.#faults = Math.max(this.#faults + 1, this.#context.outage.tries);
    const asked = answer instanceof NetworkError
      ? 0
      : retryAfter(answer.header("retry-after"), answer.header("date"));
    const wait = Math.max(backoff(retry), asked);
    if (retry > maxRetries || wait > LONGEST_WAIT_MS || (fault && lastingFaultHelp(fault))) {
      throw this.#failure("unavailable", fault ?? answer);
    }
    const cause = fault?.message ?? `it answered ${connection.describe(answer as Answer)}`;
    const limit = maxRetries === Infinity ? "" : ` of ${maxRetries}`;
    connection.options.say?.(
      `${connection.host.origin}: ${cause}; retry ${retry}${limit} in ${(wait / 1000).toFixed(1)} s`,
    );
    flow.backOff(wait);
    const isTimeOut = fault ? fault.code === "ETIMEDOUT" : [408, 504].includes((answer as Answer).status);
    return isTimeOut && records.length > 1 ? this.#shrink(records) : [records];
  }

  async #onRefusal(records: Records, exchange: Exchange): Promise<Records[]> {
    const batch = this.#batch;
    this.#mayJoin = false;
    if (exchange.isJoined) return [records];
    const found = this.#blame(records, exchange);
    const probe = found.isNamed ? undefined : await this.#probe(exchange);
    if (probe) return this.#onFault(records, probe);
    this.#faults = this.#breaks = 0;
    this.#refuse(records, found, exchange);
    if (found.suspects?.length) {
      const suspects = found.suspects.map((index) => records[index]!);
      const second = await this.#post(suspects);
      if (second.meaning === "bad-records") this.#refuse(suspects, this.#blame(suspects, second), second);
    }
    const rest = records.filter((record) => !batch.refusals.has(record));
    if (found.keptRest) return batch.markStored(rest), [];
    this.#context.resent += rest.length;
    // Halving also where some are known keeps the work low with a server that names one fault at a time.
    return halves(rest);
  }

  /**
   * Sends a request with no points, and throws if that is refused in the same way. Returns the exchange if a
   * passing fault leaves the question open.
   */
  async #probe(refusal: Exchange): Promise<Exchange | undefined> {
    const { trust, endpoint } = this.#context;
    const key = contextKey(this.#batch.destination);
    const left = trust.get(key) ?? 0;
    if (left > 0) return void trust.set(key, left - 1);
    const probe = await this.#post([]);
    if (probe.meaning === "unavailable") return probe;
    const answer = refusal.answer as Answer;
    if (refusesAnything(answer, probe.answer as Answer, endpoint.server)) {
      throw this.#failure("refused", answer);
    }
    trust.set(key, TRUST_AFTER_PROBE);
  }

  #blame(records: Records, { answer, unit }: Exchange): Blame {
    return blame((answer as Answer).text, records.map((record) => asSent(this.#batch, record, unit)));
  }

  #refuse(records: Records, { refused }: Blame, { answer }: Exchange): void {
    const { connection } = this.#context;
    const reasons = new Map(
      Array.from(
        new Set(refused.values()),
        (words) => [words, refusalFor(connection.tell(words), (answer as Answer).status)],
      ),
    );
    for (const [index, words] of refused) this.#batch.refusals.set(records[index]!, reasons.get(words)!);
  }

  #failure(kind: WriteError["kind"], answer: Answer | NetworkError): WriteError {
    const { connection, endpoint } = this.#context;
    if (!(answer instanceof NetworkError)) {
      return errorFor(kind, answer, this.#batch.destination, endpoint, connection);
    }
    const { message, help } = connection.unreachable(answer, this.#faults);
    return new WriteError("unreachable", message, help);
  }
}
