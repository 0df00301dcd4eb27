import { quote } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import type { ListenerOptions } from "../../engine/server/listener.ts";
import { serve, type ServeOptions, STOP_GRACE_MS } from "../../engine/server/serve.ts";
import { readTextFile } from "../../io/inputs.ts";
import { stopRequest } from "../../io/interrupt.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { APIS } from "../../tasks/write/client/endpoint.ts";
import { CHECK_FLAGS, checkOptionsOf } from "../check_flags.ts";
import { command, type Invocation } from "../command.ts";
import { bytesOf, ENGINE_FLAGS, engineOptionsOf, millisecondsOf } from "../engine_flags.ts";
import { group } from "../flags.ts";
import { CONNECTION_FLAGS, CREDENTIAL_FLAGS, DESTINATION_FLAGS } from "../server_flags.ts";
import { connectionOptionsOf, settingsOf } from "../server_settings.ts";
import { ruleNamed } from "../../core/report/rule_named.ts";
import { REPORT_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

const { "max-retries": _retries, ...UPSTREAM_CONNECTION_FLAGS } = CONNECTION_FLAGS;

const FLAGS = {
  ...group("Serving", {
    "http-bind": { value: "HOST:PORT", help: "Where to listen; 127.0.0.1:8181 by default" },
    "data-dir": { value: "DIR", help: "The folder for the queue, the triggers and rejected points" },
    "tls-cert": { value: "FILE", help: "Serve HTTPS with this certificate, in PEM form" },
    "tls-key": { value: "FILE", help: "Its private key" },
    "max-queue-size": {
      value: "SIZE",
      help: "The disk for the queue, past which writes get 503; 10GB by default",
    },
    "max-request-size": { value: "SIZE", help: "The largest body, before and after gunzip; 25MB by default" },
    "idle-timeout": { value: "DURATION", help: "How long a connection may be silent; 60s by default" },
  }),
  ...group("Upstream", {
    forward: { value: "URL", help: "The server that gets every accepted point" },
    org: { ...DESTINATION_FLAGS.org, group: "Upstream" },
    "org-id": { ...DESTINATION_FLAGS["org-id"], group: "Upstream" },
    api: { value: "API", choices: APIS, help: "Its write API; found by itself" },
  }),
  ...CREDENTIAL_FLAGS,
  ...UPSTREAM_CONNECTION_FLAGS,
  ...group("Checks", {
    target: { ...TARGET_FLAG, help: "Refuse the lines that this server would" },
    schema: { ...CHECK_FLAGS.schema, group: "Checks" },
    "ignore-rule": { ...REPORT_FLAGS["ignore-rule"], group: "Checks" },
  }),
  ...ENGINE_FLAGS,
} as const;

type Serving = Invocation<typeof FLAGS>;

/** A body is held in memory, and its length has 32 bits in the queue. */
const LARGEST_REQUEST = 200_000_000;

function listenerOptionsOf({ flags }: Serving): Omit<ListenerOptions, "dataFolder"> {
  const { "http-bind": bind = "127.0.0.1:8181", "tls-cert": cert, "tls-key": key } = flags;
  const [, host, port] = /^(\[[\da-f:.]+\]|[\w.-]*):(\d{1,5})$/i.exec(bind) ?? [];
  if (host === undefined || !URL.canParse(`http://${host || "localhost"}:${port}`)) {
    throw usageError(`--http-bind takes an address and a port, such as 127.0.0.1:8181, not ${quote(bind)}`);
  }
  if ((cert === undefined) !== (key === undefined)) throw usageError("--tls-cert and --tls-key go together");
  const maxBodyBytes = bytesOf("max-request-size", flags["max-request-size"] ?? "25MB", 0.001);
  if (maxBodyBytes > LARGEST_REQUEST) throw usageError("--max-request-size can be 200MB at most");
  return {
    host: host.replace(/^\[|\]$/g, "") || "0.0.0.0",
    port: Number(port),
    tls: cert === undefined ? undefined : { cert: readTextFile(cert), key: readTextFile(key!) },
    maxBodyBytes,
    idleMs: Math.ceil(millisecondsOf("idle-timeout", flags["idle-timeout"] ?? "60s")),
  };
}

function upstreamOf({ flags, ...rest }: Serving): ServeOptions["upstream"] {
  if (flags.forward === undefined) return undefined;
  const invocation = { ...rest, flags: { ...flags, "max-retries": undefined } };
  const settings = settingsOf(invocation, flags.forward);
  const { org, orgId } = settings.naming;
  return {
    connection: connectionOptionsOf(invocation, settings),
    client: {
      naming: { isForced: false, org, orgId },
      api: flags.api,
      target: targetNamed(flags.target).name,
    },
  };
}

export default command({
  usage: "--data-dir DIR [FLAGS]",
  about:
    "Takes writes through the APIs of InfluxDB 1.x, 2.x and 3, checks them, and acknowledges each once it is " +
    "synced to disk. It forwards them in order, holds them while the upstream is away, and runs the triggers " +
    "of Python plugins. It is a gateway, and not a database.\n\n" +
    "With LPKIT_SERVE_TOKEN set, every route but /health needs that token. Without it, only loopback is served.",
  examples: [
    ["In front of a server", "lpkit serve --data-dir spool --forward http://localhost:8086"],
    ["Alone, to try plugins", "lpkit serve --data-dir dev --plugin-dir plugins"],
  ],
  flags: FLAGS,
  async run(invocation) {
    const { flags, operands, terminal } = invocation;
    if (operands.length > 0) throw usageError("serve takes no operand", "name the upstream with --forward");
    if (!flags["data-dir"]) throw usageError("serve needs --data-dir", "name a folder for its queue");
    const token = terminal.env("LPKIT_SERVE_TOKEN")?.trim();
    if (token !== undefined && !/^[!-~]+$/.test(token)) {
      throw usageError("LPKIT_SERVE_TOKEN must be printable ASCII with no space, as a header can carry it");
    }
    await serve({
      ...listenerOptionsOf(invocation),
      dataFolder: flags["data-dir"],
      maxQueueBytes: bytesOf("max-queue-size", flags["max-queue-size"] ?? "10GB", 0.001),
      token,
      upstream: upstreamOf(invocation),
      checks: checkOptionsOf(
        flags,
        targetNamed(flags.target),
        new Set(flags["ignore-rule"].flatMap((names) => names.split(",")).map(ruleNamed)),
      ),
      engine: engineOptionsOf(invocation),
      stop: stopRequest(STOP_GRACE_MS),
      log(line): void {
        try {
          terminal.err.write(`${new Date().toISOString()} ${line}\n`);
        } catch {
          // A log on a full disk, or one whose reader has gone, must not stop the writes.
        }
      },
    });
    return Exit.Fine;
  },
});
