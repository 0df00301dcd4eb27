import { builtin, process } from "./builtins.ts";

export interface Thread<Request> {
  post(request: Request): void;
  stop(): void;
}

/** The part of the web's Worker, and of a worker's global scope, that is used here. */
interface Port {
  onmessage: ((event: { data: never }) => void) | null;
  postMessage(message: unknown): void;
}

export function coreCount(): number {
  return globalThis.navigator?.hardwareConcurrency ?? builtin("os").availableParallelism();
}

/** The worker is a second entry point: at the project's root in source, and beside this code in a bundle. */
function workerUrl(): URL {
  const here = import.meta.url;
  const path = here.endsWith("/threads.ts")
    ? "../../worker.ts"
    : here.endsWith(".js")
    ? "./worker.js"
    : "./worker.ts";
  return new URL(path, here);
}

/** Bun and Deno have the web's workers, which in Bun start in half the time of node:worker_threads. */
function hasWebWorkers(): boolean {
  return process.versions.bun !== undefined || process.versions.deno !== undefined;
}

export function startThread<Request, Reply>(
  onReply: (reply: Reply) => void,
  onFailure: () => void,
): Thread<Request> {
  if (hasWebWorkers()) {
    const worker = new Worker(workerUrl(), { type: "module" });
    worker.onmessage = (event: MessageEvent<Reply>) => onReply(event.data);
    worker.onerror = (event: ErrorEvent) => {
      event.preventDefault();
      onFailure();
    };
    return { post: (request) => worker.postMessage(request), stop: () => worker.terminate() };
  }
  const worker = new (builtin("worker_threads").Worker)(workerUrl());
  worker.on("message", onReply).on("error", onFailure);
  return { post: (request) => worker.postMessage(request), stop: () => void worker.terminate() };
}

/** In a worker: sends `greeting`, and then answers each request. */
export function serve<Request, Reply>(greeting: Reply, answer: (request: Request) => Reply): void {
  const port = (hasWebWorkers() ? globalThis : builtin("worker_threads").parentPort) as unknown as Port;
  port.onmessage = (event) => port.postMessage(answer(event.data));
  port.postMessage(greeting);
}
