// The routes of the server, and the way of a write: checked, queued, synced, acknowledged.

import { toBytes, toText } from "../../codec/bytes.ts";
import { printable, quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { asFailure } from "../../core/report/failure.ts";
import type { CheckOptions } from "../../tasks/checks/policy.ts";
import manifest from "../../../package.json" with { type: "json" };
import { ProcessingEngine } from "../triggers/processing_engine.ts";
import { accessCheck } from "./access.ts";
import { jsonReply, type Reply, type Request, RequestError } from "./exchange.ts";
import type { Routes } from "./listener.ts";
import type { Metrics } from "./metrics.ts";
import { type Queue, QueueFull } from "./queue/queue.ts";
import { type Part, Screener } from "./screener.ts";
import {
  describeRefusal,
  destinationNamed,
  readParameters,
  WRITE_APIS,
  type WriteApi,
} from "./write_routes.ts";

export interface GatewayOptions {
  readonly checks: CheckOptions;
  readonly token: string | undefined;
  readonly maxQueueBytes: number;
  readonly log: (line: string) => void;
}

/** What `influx -import` and Telegraf send before their points. */
const CREATION = /^CREATE\s+(DATABASE|RETENTION\s+POLICY)\s[^;]+$/i;

/** A client that keeps sending bad lines gets a line in the log this often. */
const LOG_REFUSALS_EVERY_MS = 10_000;

export class Gateway implements Routes {
  engine: ProcessingEngine | undefined;
  readonly admit: Routes["admit"];
  readonly #options: GatewayOptions;
  readonly #queue: Queue;
  readonly #metrics: Metrics;
  readonly #screener: Screener;
  readonly #quietUntil = new Map<string, number>();

  constructor(options: GatewayOptions, queue: Queue, metrics: Metrics) {
    this.#options = options;
    this.#queue = queue;
    this.#metrics = metrics;
    this.admit = accessCheck(options.token);
    this.#screener = new Screener(
      options.checks,
      (rule, detail) =>
        options.log(`first warning of its kind: ${printable(describeRefusal({ ...detail, rule }))}`),
    );
  }

  isPrompt(path: string): boolean {
    return Object.hasOwn(WRITE_APIS, path);
  }

  async answer(request: Request): Promise<Reply> {
    const { method, url: { pathname: path, searchParams } } = request;
    const allow = (...methods: string[]): void => {
      if (!methods.includes(method)) throw new RequestError(405, `${path} takes ${methods.join(" or ")}`);
    };
    try {
      if (Object.hasOwn(WRITE_APIS, path)) {
        return allow("POST"), await this.#write(WRITE_APIS[path]!, request);
      }
      if (path === "/query") return allow("GET", "POST"), await this.#query(request);
    } catch (error) {
      throw error instanceof QueueFull ? new RequestError(503, error.message) : error;
    }
    if (this.engine && ProcessingEngine.owns(path)) {
      // The token may stand there, and a plugin must not see it.
      if (searchParams.get("p") === this.#options.token) searchParams.delete("p");
      delete request.headers.authorization;
      return this.engine.handle(request);
    }
    if (!["/ping", "/health", "/metrics"].includes(path)) {
      throw new RequestError(404, "there is no such route");
    }
    allow("GET", "HEAD", "POST");
    if (path === "/health") {
      return jsonReply(200, { name: "lpkit", status: "pass", message: "ready for writes" });
    }
    if (path === "/ping") {
      return searchParams.get("verbose") === "true"
        ? jsonReply(200, { version: `lpkit-${manifest.version}` })
        : { status: 204 };
    }
    return {
      status: 200,
      headers: { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" },
      body: this.#metrics.text(this.#queue, this.#options.maxQueueBytes),
    };
  }

  onReply(status: number, fault?: unknown): void {
    this.#metrics.countReply(status);
    if (fault !== undefined) this.#logSeldom("fault", printable(asFailure(fault).message));
    if (status === 401 || status === 403) {
      this.#logSeldom("access", `a request was denied access with ${status}`);
    }
  }

  /** A plugin's write: all of it or none. It resolves once the lines are on the disk. */
  async writeAll(database: string, lines: Uint8Array): Promise<void> {
    const destination = destinationNamed(database);
    const screened = this.#screener.screen(lines, destination, "ns");
    const [first] = screened.refused;
    if (first) {
      throw new Error(`line ${first.line} is refused, so none is written: ${describeRefusal(first)}`);
    }
    if (screened.points > 0) await this.#append(destination, screened.parts);
  }

  async #write(api: WriteApi, { url, body }: Request): Promise<Reply> {
    const [destination, precision] = readParameters(api, url.searchParams);
    if (body.length === 0 && api === WRITE_APIS["/api/v3/write_lp"]) {
      throw new RequestError(400, "incoming write was empty");
    }
    const screened = this.#screener.screen(body, destination, precision);
    const { parts, points, refused: [first], refusedCount } = screened;
    const keeps = !first || api.keepsGoodLines(url.searchParams, screened);
    if (keeps && points > 0) await this.#append(destination, parts);
    if (!first) return { status: 204 };
    this.#metrics.refused += refusedCount;
    this.#logSeldom(
      "line",
      `refused a line for ${quote(destination.database!)}: ${printable(describeRefusal(first))}`,
    );
    return api.refusal(screened, keeps);
  }

  async #query({ url, headers, body }: Request): Promise<Reply> {
    const isForm = headers["content-type"]?.startsWith("application/x-www-form-urlencoded");
    const query = url.searchParams.get("q") ?? new URLSearchParams(isForm ? toText(body) : "").get("q") ?? "";
    const statement = query.trim().replace(/;$/, "");
    if (!CREATION.test(statement)) {
      throw new RequestError(
        400,
        "lpkit serve takes CREATE DATABASE and CREATE RETENTION POLICY; ask the upstream all else",
      );
    }
    await this.#append({}, [{ lines: toBytes(statement), points: 0 }]);
    return jsonReply(200, { results: [{ statement_id: 0 }] });
  }

  #append(destination: Context, parts: readonly Part[]): Promise<void> {
    const arrivalMs = Date.now();
    return this.#queue.append(...parts.map((part) => ({ ...part, destination, arrivalMs })));
  }

  #logSeldom(kind: string, line: string): void {
    if (performance.now() < (this.#quietUntil.get(kind) ?? 0)) return;
    this.#quietUntil.set(kind, performance.now() + LOG_REFUSALS_EVERY_MS);
    this.#options.log(line);
  }
}
