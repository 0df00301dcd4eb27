import assert from "node:assert/strict";
import { DecodeStream, EncodeStream } from "../../mod.ts";
import { decodeChunks } from "./support.ts";

const bytesOf = (text) => new TextEncoder().encode(text);

Deno.test("DecodeStream gives a point as soon as its line has ended", async () => {
  const { readable, writable } = new DecodeStream();
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  writer.write("a f=1\nb f");
  assert.equal(String((await reader.read()).value), "a f=1");
  writer.write(bytesOf("=2"));
  writer.close();
  assert.equal(String((await reader.read()).value), "b f=2");
  assert.ok((await reader.read()).done);
});

Deno.test("DecodeStream gives the points before an error, and then cancels its source", async () => {
  const cancelled = Promise.withResolvers();
  const source = new ReadableStream({
    pull: (controller) => controller.enqueue("a f=1\nb f=2\nbad\n"),
    cancel: cancelled.resolve,
  });
  const seen = [];
  await assert.rejects(async () => {
    for await (const point of source.pipeThrough(new DecodeStream())) seen.push(point.measurement);
  }, { name: "DecodeError", line: 3 });
  assert.deepEqual(seen, ["a", "b"]);
  assert.equal((await cancelled.promise).line, 3);
});

Deno.test("DecodeStream passes on its source's error", async () => {
  const source = new ReadableStream({ pull: (controller) => controller.error(new Error("unplugged")) });
  await assert.rejects(Array.fromAsync(source.pipeThrough(new DecodeStream())), /unplugged/);
});

Deno.test("DecodeStream reads only a little ahead of its reader", async () => {
  let pulls = 0;
  const source = new ReadableStream({
    pull: (controller) => ++pulls > 1000 ? controller.close() : controller.enqueue("m f=1\n"),
  });
  const reader = source.pipeThrough(new DecodeStream()).getReader();
  await reader.read();
  await new Promise((resolve) => setTimeout(resolve));
  assert.ok(pulls < 10, `${pulls} chunks were read`);
  await reader.cancel();
});

Deno.test("DecodeStream lets a writer use its buffer again", async () => {
  const { readable, writable } = new DecodeStream();
  const points = Array.fromAsync(readable, String);
  const writer = writable.getWriter();
  const buffer = bytesOf("a f=1\n".repeat(10_000));
  await writer.write(buffer);
  buffer.fill(0);
  await writer.close();
  assert.deepEqual(await points, Array(10_000).fill("a f=1"));
});

Deno.test("DecodeStream joins a surrogate pair across chunks, and refuses a half", async () => {
  assert.deepEqual((await decodeChunks(["\ud83d", "", "\ude00 f=1"])).points.map(String), ["😀 f=1"]);
  assert.deepEqual((await decodeChunks(["m\ud83d", bytesOf(" f=1")])).errors, ["1:2 invalid-utf8"]);
  assert.equal((await decodeChunks(["m f=1\n\ud83d"])).errors.length, 1);
});

Deno.test("DecodeStream passes over a line that is too long, and reads a long one under the limit", async () => {
  const chunks = ['a s="', ...Array(300).fill("x".repeat(1000)), '"\nb f=1\n'];
  const names = ({ points, errors }) => [points.map((point) => point.measurement), errors];
  assert.deepEqual(names(await decodeChunks(chunks)), [["a", "b"], []]);
  assert.deepEqual(names(await decodeChunks(chunks, { maxLineLength: 100_000 })), [["b"], [
    "1:1 line-too-long",
  ]]);
});

Deno.test("EncodeStream gives the lines before a refused point, and then its error", async () => {
  const points = [1, 2, NaN].map((f) => ({ measurement: "m", fields: { f }, time: 3000n }));
  const lines = [];
  await assert.rejects(async () => {
    for await (
      const chunk of ReadableStream.from(points).pipeThrough(new EncodeStream({ precision: "us" }))
    ) {
      lines.push(new TextDecoder().decode(chunk));
    }
  }, { name: "EncodeError", rule: "invalid-number" });
  assert.deepEqual(lines, ["m f=1 3\n", "m f=2 3\n"]);
});
