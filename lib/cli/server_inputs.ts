// Live servers on a command line. The credentials of a source and of a destination are never mixed.

import { serverInput, type ServerSource } from "../formats/live/input.ts";
import type { Input } from "../io/inputs.ts";
import type { Invocation } from "./command.ts";
import { type HTTP_FLAGS, httpOptionsOf } from "./http_flags.ts";
import type { ServerInvocation, SOURCE_SERVER_FLAGS } from "./server_flags.ts";
import { connectionOptionsOf, settingsOf, sourceSettingsOf } from "./server_settings.ts";

type Part = Pick<ServerSource, "admits">;

type SourceInvocation = Pick<
  Invocation<typeof HTTP_FLAGS & typeof SOURCE_SERVER_FLAGS>,
  "flags" | "terminal"
>;

/** The server that an operand names, with the login in its address or else `--from-token`. */
export function sourceServer(invocation: SourceInvocation, address: string, part: Part = {}): Input {
  const { flags } = invocation;
  return serverInput({
    ...httpOptionsOf(invocation),
    ...sourceSettingsOf(address, flags["from-token"]),
    loginHelp: "pass --from-token or LPKIT_FROM_TOKEN, with a token or USER:PASSWORD",
    org: flags["from-org"],
    ...part,
  });
}

/** The server of `--host`, or else of `address`, with the credentials that `write` would find for it. */
export function hostServer(
  invocation: ServerInvocation,
  address: string | undefined,
  part: Part = {},
): Input {
  const settings = settingsOf(invocation, address);
  const { org, orgId } = settings.naming;
  return serverInput({ ...connectionOptionsOf(invocation, settings), org, orgId, ...part });
}
