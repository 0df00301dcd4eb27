import { toBytes } from "../../codec/bytes.ts";
import { Exit, Failure } from "../../core/report/failure.ts";
import { type HttpResponse, NetworkError } from "../http_response.ts";
import { type Answer, type Connection, Refusal } from "./connection.ts";
import { isWebPage } from "./messages.ts";
import { type Server, tokenUse } from "./ping.ts";

export interface Organization {
  readonly org?: string | undefined;
  readonly orgId?: string | undefined;
}

/** A question to a server. It is a GET unless it has a form or JSON to post. */
export interface Question {
  readonly path: string;
  readonly parameters?: Readonly<Record<string, string | undefined>>;
  readonly form?: Readonly<Record<string, string>>;
  readonly json?: unknown;
  readonly accept?: string;
}

/** The server would not answer a question. */
export class QueryFailure extends Failure {
  /** 200 for an error that stood in the body of a success. */
  readonly httpStatus: number;
  /** The server's own words. */
  readonly words: string;

  constructor(message: string, help: string | undefined, httpStatus: number, words: string) {
    super(Exit.Server, message, help);
    this.httpStatus = httpStatus;
    this.words = words;
  }

  get isDenial(): boolean {
    return this.httpStatus === 401 || this.httpStatus === 403;
  }
}

/** For a body that ended in good order as HTTP, but before its own format says that it is whole. */
export function cutReply(): NetworkError {
  return new NetworkError("CUT", "the reply was cut short");
}

/** A server whose generation is known, and the questions that it is asked. */
export class Remote {
  readonly connection: Connection;
  readonly server: Server;
  readonly organization: Organization;

  constructor(connection: Connection, server: Server, organization: Organization = {}) {
    this.connection = connection;
    this.server = server;
    this.organization = organization;
  }

  /** Gives the body of a success to `read`, and does both again after a fault that may pass. */
  async ask<Result>(question: Question, read: (response: HttpResponse) => Promise<Result>): Promise<Result> {
    try {
      return await this.connection.retrying(async () => {
        const response = await this.#open(question);
        try {
          return await read(response);
        } finally {
          response.close();
        }
      });
    } catch (error) {
      throw error instanceof Refusal ? this.#refused(question, error.answer, error.message) : error;
    }
  }

  /** The values of a reply in JSON, which has one, or one on each line. `check` may throw {@link cutReply}. */
  json(question: Question, check?: (values: readonly unknown[]) => void): Promise<unknown[]> {
    return this.ask(question, async (response) => {
      const decoder = new TextDecoder();
      let text = "";
      for await (const chunk of response.body()) text += decoder.decode(chunk, { stream: true });
      if (isWebPage(text)) throw this.unreadable("it answered with a web page");
      const values = parseValues(text);
      check?.(values);
      return values;
    });
  }

  /** For an error that stands in the body of a success. */
  failed(words: string): QueryFailure {
    const limit = /max-select-\w+|query-timeout|max-concurrent-queries/.exec(words)?.[0];
    const help = limit && `raise ${limit} in the server's configuration, or read its data folder instead`;
    const message = `${this.connection.host.origin} refused a query: ${this.connection.tell(words)}`;
    return new QueryFailure(message, help, 200, words);
  }

  unreadable(reason: string, help = "check the address, and any path in it"): Failure {
    return new Failure(Exit.Server, `cannot read from ${this.connection.host.origin}: ${reason}`, help);
  }

  async #open({ path, parameters = {}, form, json, accept }: Question): Promise<HttpResponse> {
    const url = new URL(path, this.connection.host);
    for (const [key, value] of Object.entries(parameters)) {
      if (value !== undefined) url.searchParams.set(key, value);
    }
    const body = form ? String(new URLSearchParams(form)) : JSON.stringify(json) as string | undefined;
    const response = await this.connection.open({
      url,
      tokenUse: tokenUse(path.startsWith("api/v3") ? "v3" : undefined, this.server),
      headers: {
        Accept: accept ?? "application/json",
        ...(body && { "Content-Type": form ? "application/x-www-form-urlencoded" : "application/json" }),
      },
      body: body === undefined ? undefined : toBytes(body),
    });
    if (response.status === 200 || response.status === 201) return response;
    throw new Refusal({ ...await response.text(), elsewhere: response.elsewhere });
  }

  #refused({ path }: Question, answer: Answer, words: string): QueryFailure {
    const { connection } = this;
    const isDenial = [401, 403, 407].includes(answer.status);
    return new QueryFailure(
      `${connection.host.origin} ${isDenial ? "denied access to" : "refused"} /${path} (${
        connection.describe(answer)
      })`,
      isDenial ? connection.helpOnDenial(answer, "read") : undefined,
      answer.status,
      words,
    );
  }
}

function parseValues(text: string): unknown[] {
  for (const parts of [[text], text.trimEnd().split("\n")]) {
    try {
      return parts.map((part): unknown => JSON.parse(part));
    } catch {
      // The other layout is tried next.
    }
  }
  throw cutReply();
}
