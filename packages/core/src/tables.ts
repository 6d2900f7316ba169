import type { Data, Series } from './data.js';
import type { Options } from './plugin.js';
import type { DataOrigin } from './series.js';

/** The columns to read from a table that is not a series in time. */
export interface TableShape {
  readonly labels?: readonly string[];
  readonly numbers?: readonly string[];
  /** Those of them that a file may lack. */
  readonly optional?: readonly string[];
  /**
   * Reads all the other columns too, as numbers, `unless` the file has the column named. They come in the file's order,
   * and the origin has their headers. A first column without a header holds the names of the rows, under the key ''.
   */
  readonly others?: { readonly unless?: string };
}

/** How a model whose structure comes from its data, such as the items of a test, reads them. */
export interface DataReader<Parsed> {
  shape(options: Parsed): TableShape;
  /**
   * Checks the data. The options that it returns are plain data, and are added to those that the model
   * is made with; the series must be what that model's schema describes.
   */
  read(data: Data, origin: DataOrigin, options: Parsed): { readonly series: Series; readonly options: Options };
}
