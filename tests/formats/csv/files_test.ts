import assert from "node:assert/strict";
import { lpkit, scratch } from "../../support/run.ts";

async function convert(files, ...flags) {
  using folder = scratch(files);
  const { stdout, stderr } = await lpkit(["convert", ...flags, ...Object.keys(files)], { cwd: folder.path });
  assert.equal(stderr, "");
  return stdout;
}

Deno.test("a file of annotations heads the files after it", async () => {
  const files = {
    "types.csv": "#constant measurement,m\n#datatype tag,long",
    "a.csv": "k,v\na,1\n",
    "b.txt": "k,v\nb,2\n",
  };
  assert.equal(await convert(files), "m,k=a v=1i\nm,k=b v=2i\n");
});

Deno.test("a file with no header goes on with the table before it", async () => {
  assert.equal(
    await convert({ "head.csv": "m|measurement,v|long\n", "a.csv": "a,1\n", "b.csv": "b,2" }),
    "a v=1i\nb v=2i\n",
  );
  assert.equal(await convert({ "head.csv": "m|measurement,s|string\n", "a.csv": "a,x\n" }), 'a s="x"\n');
});

Deno.test("a file with a header of its own starts afresh", async () => {
  const files = {
    "a.csv": "m|measurement,v|long\na,1\n",
    "b.csv": "w|double,m|measurement\n2,b\n",
    "c.csv": "time,v\n1700000000,3\n",
  };
  assert.equal(await convert(files), "a v=1i\nb w=2\nc v=3 1700000000000000000\n");
});

Deno.test("--header and --skipHeader apply to each file", async () => {
  const files = { "a.csv": "x,y\na,1\n", "b.csv": "p;q\nb;2\n" };
  assert.equal(await convert(files, "--skipHeader", "--header=m|measurement,v|long"), "a v=1i\nb v=2i\n");
});

Deno.test("--debug says how an annotated table is read", async () => {
  const { stderr } = await lpkit(["convert", "--debug"], {
    input: "m|measurement,k|tag,v|long:strict\na,b,1\n",
  });
  assert.match(stderr, /measurement +"m"\n +tag +"k"\n +field +"v" as integer:strict\n/);
});
