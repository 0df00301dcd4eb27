export {
  checkTableOptions as checkCsvOptions,
  firstTableFlag as firstCsvFlag,
  type TableOptions as CsvOptions,
} from "../table/options.ts";
