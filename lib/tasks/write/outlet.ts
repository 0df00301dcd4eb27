// Where the batches of a run go, and what they are checked for: by asking the server or, in a dry run, from the options.

import { NO_CONTEXT } from "../../core/batch/batch.ts";
import type { Connection } from "../../io/server/connection.ts";
import { serverOf } from "../../io/server/ping.ts";
import type { ReadOptions } from "../../pipeline/pipeline.ts";
import { type Target, targetNamed } from "../checks/targets.ts";
import { BatchClient } from "./client/client.ts";
import { chooseApi, type Endpoint } from "./client/endpoint.ts";
import { destinationOf, type RouterOptions } from "./destinations/router.ts";
import { ServerCatalog, type StoredTypes } from "./destinations/server_catalog.ts";
import { SourcePolicies } from "./destinations/source_policies.ts";
import type { BatchSender } from "./dispatcher.ts";
import type { WriteOptions } from "./options.ts";

export interface Outlet {
  readonly target: Target;
  readonly reading: ReadOptions;
  readonly routing: RouterOptions;
  readonly sender: BatchSender;
  /** Both are absent in a dry run. */
  readonly client?: BatchClient;
  readonly catalog?: ServerCatalog;
}

const DRY_LOAD = { records: Infinity, bytes: 4_000_000, requests: 1 };

function readingFor(
  { reading }: WriteOptions,
  { dialect }: Target,
  csv: Partial<ReadOptions["csv"]>,
): ReadOptions {
  return {
    ...reading,
    wantsPoints: true,
    settings: { ...reading.settings, dialect },
    csv: { ...reading.csv, ...csv },
  };
}

export function dryOutlet(options: WriteOptions): Outlet {
  const { naming, api, target: name } = options.client;
  const server = serverOf(name);
  const endpoint: Endpoint = {
    host: new URL("about:blank"),
    api: api ?? chooseApi(server, naming, false),
    isApiGiven: api !== undefined,
    server,
    naming,
  };
  const target = targetNamed(name);
  return {
    target,
    reading: readingFor(options, target, { keepsNumbers: true }),
    routing: { ...options.routing, endpoint, needsName: false, policies: new SourcePolicies() },
    sender: {
      flow: DRY_LOAD,
      send(batch): void {
        options.terminal.out.write(batch.body.view());
        batch.markStored(batch.all());
      },
    },
  };
}

/** `guessesAsBefore` is for a checkpoint of version 1, whose records were guessed without the server's types. */
export async function serverOutlet(
  options: WriteOptions,
  connection: Connection,
  guessesAsBefore: boolean,
): Promise<Outlet> {
  const client = await BatchClient.connect(connection, options.client);
  const { endpoint, flow } = client;
  const { server } = endpoint;
  if (server.refusal) {
    connection.options.say?.(
      `${endpoint.host.origin} refused /ping (${
        connection.describe(server.refusal)
      }), so its generation is unknown ` +
        "and the input is checked for none; name it with --target",
    );
  }
  const policies = new SourcePolicies();
  const catalog = new ServerCatalog(client, policies, options.creates ?? false);
  const routing = { ...options.routing, endpoint, needsName: !server.isForeign, policies };
  const target = targetNamed(options.client.target ?? server.target);
  let types: Promise<StoredTypes> | undefined;
  const storedTypes = (): Promise<StoredTypes> =>
    types ??= catalog.typesOf(destinationOf(NO_CONTEXT, routing))
      .then((stored) => options.reading.steps?.typesBefore(stored) ?? stored);
  const sender: BatchSender = {
    flow,
    async send(batch, signal): Promise<void> {
      await catalog.prepare(batch.destination);
      await client.send(batch, signal);
      // A file that is followed later must get the types that this one has set.
      types = undefined;
    },
  };
  const reading = readingFor(options, target, guessesAsBefore ? {} : { keepsNumbers: true, storedTypes });
  return { target, reading, routing, sender, client, catalog };
}
