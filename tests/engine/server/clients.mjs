// Writes with InfluxData's clients as their manuals do, and prints what each makes of a bad line.

import process from "node:process";
import { InfluxDB, Point } from "@influxdata/influxdb-client";
import { InfluxDBClient, Point as Point3 } from "@influxdata/influxdb3-client";

const [url, token] = process.argv.slice(2);
const SECOND = 1709625600;
const show = (error) => console.log(error.statusCode, error.message);

const two = new InfluxDB({ url, token });
const writer = two.getWriteApi("org", "js", "s");
// So many are sent with gzip.
for (let n = 0; n < 300; n++) {
  writer.writePoint(new Point("two").tag("site", "a b").intField("n", n).timestamp(SECOND + n));
}
await writer.close();
const careless = two.getWriteApi("org", "js", "s", { maxRetries: 0 });
careless.writeRecord("two state=idle");
await careless.close().catch(show);

const three = new InfluxDBClient({ host: url, token, database: "js" });
for (const [name, options] of [["v3_default", {}], ["v3_no_sync", { noSync: true, useV2Api: false }]]) {
  const point = Point3.measurement(name).setFloatField("flow", 1.5).setBooleanField("on", true).setTimestamp(
    SECOND,
  );
  await three.write(point, undefined, undefined, { precision: "s", ...options });
}
await three.write("three state=idle").catch(show);
await three.close();
