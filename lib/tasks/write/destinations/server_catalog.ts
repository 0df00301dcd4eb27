import { quote } from "../../../codec/quote.ts";
import type { FieldType } from "../../../codec/values.ts";
import type { Context } from "../../../core/batch/batch.ts";
import { contextKey, contextName } from "../../../core/batch/context.ts";
import { Failure, usageError } from "../../../core/report/failure.ts";
import { fieldTypes, listPolicies, splitName, type StoredPolicy } from "../../../io/server/catalog.ts";
import { Connection } from "../../../io/server/connection.ts";
import { cutReply, QueryFailure, Remote } from "../../../io/server/remote.ts";
import type { BatchClient } from "../client/client.ts";
import { type Endpoint, spell } from "../client/endpoint.ts";
import { WriteError } from "../client/write_error.ts";
import { CREATORS, formatRetention, secondsOf } from "./creation.ts";
import type { SourcePolicies } from "./source_policies.ts";

export type StoredTypes = ReadonlyMap<string, ReadonlyMap<string, FieldType>>;

/** A question that only serves a warning is asked once, and is not waited for longer than this. */
const GLANCE_MS = 5000;

/** In VictoriaMetrics, a retention with no unit is in months of 31 days. */
const VICTORIA_SECONDS: Readonly<Record<string, number>> = {
  s: 1,
  h: 3600,
  d: 86_400,
  w: 604_800,
  y: 31_536_000,
  M: 2_678_400,
};

const MISSING = /not found|does not exist|no dbrp/i;

/** A server that only takes writes answers a query with an empty list, or a page, and will do so again. */
function mayPass(error: unknown): boolean {
  if (error instanceof QueryFailure) return [408, 429, 502, 503, 504].includes(error.httpStatus);
  return error instanceof Failure && error.message.startsWith("cannot reach") &&
    !error.message.endsWith(cutReply().message);
}

/** What the server that is written to holds, and the making of what it lacks. */
export class ServerCatalog {
  readonly #endpoint: Endpoint;
  readonly #remote: Remote;
  readonly #glance: Remote;
  readonly #source: SourcePolicies;
  readonly #creates: boolean;
  readonly #say: (line: string) => void;
  readonly #listings = new Map<string | undefined, Promise<StoredPolicy[] | undefined>>();
  readonly #prepared = new Map<string, Promise<void>>();
  #hasSaidGuessed = false;
  /** One is made at a time, since the policies of a database depend on each other. */
  #lastCreation: Promise<void> = Promise.resolve();

  constructor({ connection, endpoint }: BatchClient, source: SourcePolicies, creates: boolean) {
    const { server, naming } = this.#endpoint = endpoint;
    const { options } = connection;
    const brief = new Connection({
      ...options,
      maxRetries: 0,
      timeoutMs: Math.min(options.timeoutMs, GLANCE_MS),
    }, connection);
    this.#remote = new Remote(connection, server, naming);
    this.#glance = new Remote(brief, server, naming);
    this.#source = source;
    this.#creates = creates;
    this.#say = (line) => options.say?.(line);
    if (creates && !server.family && !server.isForeign) {
      throw usageError("--create needs to know the server's generation", "name it with --target");
    }
  }

  /** Makes a destination if that is wanted and it is missing. */
  prepare(destination: Context): Promise<void> | undefined {
    if (!this.#creates || !this.#endpoint.server.family) return undefined;
    const key = contextKey(destination);
    if (!this.#prepared.has(key)) {
      this.#prepared.set(key, this.#lastCreation = this.#lastCreation.then(() => this.#create(destination)));
    }
    return this.#prepared.get(key);
  }

  /** The seconds for which a destination keeps its points, or will once it is made. 0 is for ever, or unknown. */
  async retentionOf(destination: Context): Promise<number> {
    const { server } = this.#endpoint;
    if (server.target === "victoriametrics") return this.#retentionOfVictoria().catch(() => 0);
    if (!server.family || server.isForeign) return 0;
    const policies = await this.#list(destination);
    const stored = this.#among(policies ?? [], destination);
    return secondsOf(
      (stored ?? (this.#creates && policies ? this.#source.policyFor(destination) : undefined))?.duration,
    );
  }

  /** The database and policy under which the server lists a destination, as it is now. */
  async placeOf(destination: Context): Promise<Context> {
    const { database = "", retentionPolicy } = spell(destination, this.#endpoint);
    const isV1 = this.#endpoint.server.family === "1";
    const stored = this.#among(await listPolicies(this.#remote, isV1 ? database : undefined), destination);
    return stored ?? (isV1 ? { database, retentionPolicy } : splitName(contextName(destination)));
  }

  /** The types of a destination's fields. With no right to ask, it says so. */
  async typesOf(destination: Context): Promise<StoredTypes> {
    const { server, host } = this.#endpoint;
    if (!server.family || server.isForeign || destination.database === undefined) return new Map();
    const place = server.family === "1" ? spell(destination, this.#endpoint) : destination;
    try {
      // A server that is failing must not be given guesses in place of its own types, so it is waited for.
      return await fieldTypes(this.#glance, place).catch((error: unknown) =>
        mayPass(error) ? fieldTypes(this.#remote, place) : Promise.reject(error)
      );
    } catch (error) {
      if (!(error instanceof Failure) || mayPass(error)) throw error;
      const refusal = error instanceof QueryFailure ? error : undefined;
      if (!this.#hasSaidGuessed && !(refusal && !refusal.isDenial && MISSING.test(refusal.words))) {
        const words = refusal
          ? [refusal.httpStatus, this.#remote.connection.tell(refusal.words)]
          : ["it gives no list"];
        const reason = words.filter(Boolean).join(": ");
        this.#say(
          `cannot ask ${host.origin} for the types of its fields (${reason}), so they are guessed; --field-type sets one`,
        );
        this.#hasSaidGuessed = true;
      }
      return new Map();
    }
  }

  /** Undefined if the server does not say. 1.x is asked for one database at a time. */
  #list(destination: Context): Promise<StoredPolicy[] | undefined> {
    const key = this.#endpoint.server.family === "1"
      ? spell(destination, this.#endpoint).database
      : undefined;
    if (!this.#listings.has(key)) {
      const listing = listPolicies(this.#creates ? this.#remote : this.#glance, key);
      this.#listings.set(
        key,
        listing.catch((error: unknown) => error instanceof Failure ? undefined : Promise.reject(error)),
      );
    }
    return this.#listings.get(key)!;
  }

  #among(policies: readonly StoredPolicy[], destination: Context): StoredPolicy | undefined {
    const { database, retentionPolicy } = spell(destination, this.#endpoint);
    const name = contextName(destination);
    const exact = policies.find((it) => contextName(it) === name || it.bucket?.id === name);
    if (exact || this.#endpoint.api !== "v1" || this.#endpoint.server.family === "3") return exact;
    return policies.find((it) =>
      it.database === database &&
      (retentionPolicy === undefined ? it.isDefault : retentionPolicy === (it.retentionPolicy ?? "autogen"))
    );
  }

  async #create(destination: Context): Promise<void> {
    const { family } = this.#endpoint.server;
    const policies = await this.#list(destination);
    if (this.#among(policies ?? [], destination)) return;
    const place = family === "1" ? spell(destination, this.#endpoint) : destination;
    const { database = "", retentionPolicy } = place;
    // The write then fails, and says what was meant.
    if (family === "1" && database.includes("/")) return;
    const [source, sourceDefault] = [
      this.#source.policyFor(destination),
      this.#source.defaultBeside(destination),
    ];
    const siblings = (policies ?? []).filter((it) => it.database === database);
    try {
      await CREATORS[family!](this.#remote, { database, retentionPolicy, source, sourceDefault, siblings });
    } catch (error) {
      if (!(error instanceof QueryFailure)) throw error;
      // Credentials that can neither list nor create may still be able to write.
      if (error.httpStatus === 409 || /already exists/.test(error.words) || (error.isDenial && !policies)) {
        return;
      }
      throw new WriteError(
        error.isDenial ? "denied" : "refused",
        `cannot create ${quote(contextName(place))}: ${error.message}`,
        error.isDenial
          ? "--create needs an administrator's credentials"
          : "leave a database out with --skip-db, or give it another name with --rename-db",
        error.httpStatus,
      );
    }
    this.#listings.delete(family === "1" ? database : undefined);
    const seconds = secondsOf(source?.duration);
    this.#say(
      `created ${quote(contextName(place))}, which keeps its points for ${
        seconds ? formatRetention(seconds) : "ever"
      }`,
    );
  }

  async #retentionOfVictoria(): Promise<number> {
    const url = new URL(
      this.#endpoint.host.pathname.endsWith("/influx/") ? "../metrics" : "metrics",
      this.#endpoint.host,
    );
    const { text } = await this.#glance.connection.request({ url, tokenUse: "Token" });
    const [, amount, unit] = /^flag\{name="retentionPeriod", ?value="([\d.]+)([shdwyM]?)"/m.exec(text) ?? [];
    return Math.round(Number(amount) * VICTORIA_SECONDS[unit || "M"]!) || 0;
  }
}
