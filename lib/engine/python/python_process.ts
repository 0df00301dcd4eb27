import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { NO_BYTES } from "../../codec/bytes.ts";
import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin, process } from "../../io/builtins.ts";
import { isBackedUp, whenDrained } from "../../io/queued_writer.ts";
import { errorCode } from "../../io/system_error.ts";
import { FrameSplitter, frameStart, parseFrame } from "../sql/frames.ts";
import { BOOT_SOURCE, hostModules } from "./host_source.ts";

export interface PythonOptions {
  /** The interpreter. By default that of the active virtual environment, or else python3. */
  readonly python: string | undefined;
  /** Where plugins look for their configuration files. */
  readonly pluginDir: string;
  /** Takes what plugins print. */
  print(bytes: Uint8Array): void;
}

/** As in host/channel.py. */
const GREETING = "\0lpkit\0";

const START_TIMEOUT_MS = 30_000;

/** A process that the plugin has detached may keep the pipes open for ever. */
const DRAIN_TIMEOUT_MS = 500;

function interpreterOf({ python }: PythonOptions): string {
  const environment = process.env.VIRTUAL_ENV;
  if (python !== undefined || !environment) return python ?? "python3";
  return builtin("path").join(environment, process.platform === "win32" ? "Scripts" : "bin", "python");
}

/** A running Python with the host in it. It ends when its standard input is closed, and so with lpkit. */
export class PythonProcess<Message extends { readonly op: string }> {
  /** Gives the path of the interpreter, once the host takes messages. */
  readonly ready: Promise<string>;
  /** Says how it ended. */
  readonly ended: Promise<string>;
  readonly #child: ChildProcessWithoutNullStreams;

  /** `onHeld` is told when Python has to wait for the reader of what it prints, and until when. */
  constructor(
    options: PythonOptions,
    receive: (message: Message, body: Uint8Array) => void,
    onHeld: (until: Promise<void>) => void,
  ) {
    const program = interpreterOf(options);
    const { LPKIT_SERVE_TOKEN: _secret, ...inherited } = process.env;
    // Plugins disagree on whether `call_time` is local time or UTC, so the two must be the same.
    const env = { ...inherited, TZ: "UTC", PLUGIN_DIR: options.pluginDir };
    // Detached, it does not get the terminal's Ctrl-C, which is for lpkit to act on.
    const child = this.#child = process.getBuiltinModule("node:child_process")
      .spawn(program, ["-c", BOOT_SOURCE], { env, detached: process.platform !== "win32" });
    this.ended = new Promise((resolve) => {
      child.on(
        "error",
        (error) =>
          resolve(errorCode(error) === "ENOENT" ? "was not found" : `cannot be run (${errorCode(error)})`),
      );
      child.on("exit", (status, signal) => {
        const how = signal ? `was ended by ${signal}` : `exited with status ${status}`;
        const timer = setTimeout(resolve, DRAIN_TIMEOUT_MS, how);
        child.on("close", () => (clearTimeout(timer), resolve(how)));
      });
    });
    this.ready = new Promise((resolve, reject) => {
      const fail = (how: string): void => {
        clearTimeout(timer);
        child.kill();
        reject(usageError(
          `plugins need Python, and ${printable(program)} ${how}`,
          "install Python 3.11 or later (on Debian: apt install python3), or name it with --python",
        ));
      };
      const timer = setTimeout(fail, START_TIMEOUT_MS, "does not answer");
      this.ended.then(fail);
      this.#listen(options, (message, body) => {
        if (message.op === "print") options.print(body);
        else if ("executable" in message) clearTimeout(timer), resolve(String(message.executable));
        else receive(message, body);
      });
    });
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on("data", () => {
        if (!isBackedUp() || stream.isPaused()) return;
        stream.pause();
        onHeld(whenDrained("mostly").then(() => void stream.resume()));
      });
    }
    // How it ended is told by `ended`.
    child.stdin?.on("error", () => {}).write(hostModules());
  }

  send(message: object, body: Uint8Array = NO_BYTES): void {
    const { stdin } = this.#child;
    if (stdin.destroyed) return;
    stdin.write(frameStart(message, body.length));
    if (body.length > 0) stdin.write(body);
  }

  async stop(): Promise<void> {
    this.#child.stdin?.destroy();
    this.#child.kill();
    await this.ended;
  }

  #listen({ print }: PythonOptions, receive: (message: Message, body: Uint8Array) => void): void {
    const splitter = new FrameSplitter();
    let before: Uint8Array | undefined = NO_BYTES;
    this.#child.stderr?.on("data", print);
    this.#child.stdout?.on("data", (piece: Uint8Array) => {
      if (before) {
        const all = builtin("buffer").Buffer.concat([before, piece]);
        const at = all.indexOf(GREETING);
        before = at < 0 ? all : undefined;
        if (at < 0) return;
        if (at > 0) print(all.subarray(0, at));
        piece = all.subarray(at + GREETING.length);
      }
      for (const frame of splitter.push(piece)) receive(...parseFrame<Message>(frame));
    });
  }
}
