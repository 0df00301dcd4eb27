import type { Invocation } from "./command.ts";
import { type FlagValues, group } from "./flags.ts";
import { HTTP_FLAGS } from "./http_flags.ts";

export const DESTINATION_FLAGS = group("Destination", {
  host: {
    value: "URL",
    env: ["INFLUX_HOST", "INFLUXDB3_HOST_URL"],
    help: "The server, with any path prefix; http://localhost:8086 by default",
  },
  bucket: { short: "b", value: "NAME", env: ["INFLUX_BUCKET_NAME"], help: "The bucket" },
  "bucket-id": { value: "ID", env: ["INFLUX_BUCKET_ID"], help: "The bucket, by its ID" },
  org: { short: "o", value: "NAME", env: ["INFLUX_ORG"], help: "The bucket's organization" },
  "org-id": { value: "ID", env: ["INFLUX_ORG_ID"], help: "The organization, by its ID" },
  db: {
    short: "d",
    value: "NAME",
    aliases: ["database"],
    env: ["INFLUXDB3_DATABASE_NAME"],
    help: "The database",
  },
  rp: { value: "NAME", help: "The retention policy" },
});

export const CREDENTIAL_FLAGS = group("Credentials", {
  token: { short: "t", value: "TOKEN", env: ["INFLUX_TOKEN", "INFLUXDB3_AUTH_TOKEN"], help: "The token" },
  username: { value: "NAME", env: ["INFLUX_USERNAME"], help: "The user, for Basic authentication" },
  password: { value: "TEXT", env: ["INFLUX_PASSWORD"], help: "The user's password" },
  "active-config": {
    short: "c",
    value: "NAME",
    env: ["INFLUX_ACTIVE_CONFIG"],
    help: "Take host, token and organization from this config, and not from the active one",
  },
  "configs-path": {
    value: "FILE",
    env: ["INFLUX_CONFIGS_PATH"],
    help: "The configs file of the influx command; ~/.influxdbv2/configs by default",
  },
});

/** For a server that is read, whose address is given in place of a file. */
export const SOURCE_SERVER_FLAGS = group("Input", {
  "from-token": {
    value: "TOKEN",
    env: ["LPKIT_FROM_TOKEN"],
    help: "The token, or USER:PASSWORD, of a server that is read",
  },
  "from-org": { value: "NAME", help: "The organization of a server that is read" },
});

export const CONNECTION_FLAGS = {
  ...HTTP_FLAGS,
  ...group("Connection", {
    "max-retries": { value: "N", help: "How often a request is tried again; 7 by default" },
    "http-debug": { help: "Print the address and status of each request" },
  }),
} as const;

export const SERVER_FLAGS = { ...DESTINATION_FLAGS, ...CREDENTIAL_FLAGS, ...CONNECTION_FLAGS } as const;

/** Of a command that may lack the flags of a destination. */
export type ServerInvocation = Pick<Invocation<typeof SERVER_FLAGS>, "given" | "terminal"> & {
  readonly flags:
    & FlagValues<typeof CREDENTIAL_FLAGS & typeof CONNECTION_FLAGS>
    & { readonly rp?: string | undefined; readonly api?: string | undefined };
};
