export { type Columns, parseColumns } from './columns.js';
export { readColumns, readSeries, readText } from './files.js';
export type { DateOrder, DecimalMark, TableOptions } from './options.js';
export { parseSeries } from './parse.js';
export { csvLine, seriesToCsv } from './write.js';
