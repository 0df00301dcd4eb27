import { Exit } from "../../core/report/failure.ts";
import { Output } from "../../io/output.ts";
import { PipeClosed } from "../../io/system_error.ts";
import { outputPathOf } from "../../tasks/data_output.ts";
import { type Session, withBadRecords } from "../../tasks/session.ts";
import { LocalPlugin } from "./local_plugin.ts";
import { Replay, type ReplayOptions } from "./replay.ts";

/** `lpkit run`: writes what a plugin writes when it is run on the inputs. */
export async function runPlugin(session: Session, options: ReplayOptions): Promise<Exit> {
  const outputs = [
    outputPathOf(options.output),
    { label: "--response", path: options.response },
  ];
  let replay: Replay | undefined;
  const status = await withBadRecords(session, { outputs }, async (reporter) => {
    const output = new Output(options.output, session.terminal);
    let plugin: LocalPlugin | undefined;
    try {
      plugin = await LocalPlugin.start(options, session.terminal);
      replay = new Replay(session, options, plugin, output, reporter);
      await replay.run();
      if (reporter.status === Exit.Fine && !replay.log.hasFailed) output.commit();
    } finally {
      await plugin?.close();
      output.close();
    }
  }).catch((error) => {
    if (error instanceof PipeClosed && replay?.log.hasFailed) error.status = Exit.BadData;
    throw error;
  });
  return replay?.log.hasFailed ? Exit.BadData : status;
}
