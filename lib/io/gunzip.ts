export { gunzip, isGzip } from "./compression/gzip.ts";
