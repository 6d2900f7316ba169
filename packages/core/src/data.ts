/** The time column of a model's data, and the time of its initial state. */
export interface TimeAxis {
  readonly column: string;
  readonly start: number;
  /** Present when the column holds dates: time is counted from `origin` (YYYY-MM-DD) in units of `days`. */
  readonly calendar?: { readonly origin: string; readonly days: number };
  /** In discrete time every row lies a whole number of units after the start. */
  readonly discrete?: boolean;
  /** For a model without time: the data have no such column, and the rows of each unit are numbered from 1. */
  readonly absent?: boolean;
}

export interface DataColumn {
  readonly name: string;
  readonly role: 'observed' | 'covariate';
  /** The values that the column's law can produce. */
  readonly values: 'real' | 'count' | 'positive' | 'non-negative';
  /** For a covariate that is constant within each unit. */
  readonly perUnit?: boolean;
}

/** What a model needs from a table. */
export interface DataSchema {
  readonly time: TimeAxis;
  /** For a panel: the column that names each row's unit. Given the parameters, units are independent runs of the model. */
  readonly unit?: string;
  /** The observed columns come first. */
  readonly columns: readonly DataColumn[];
}

/** Columns by name, as a user gives them. `null` and NaN are missing; dates are written YYYY-MM-DD. */
export type Data = Readonly<Record<string, ArrayLike<number | string | null>>>;

/** Checked data: increasing times, and one array per schema column with NaN for a missing cell. */
export interface Series {
  readonly times: Float64Array;
  readonly columns: readonly Float64Array[];
  /** For a panel, whose rows are sorted by unit and then by time. `starts` has each unit's first row, and ends with the number of rows. */
  readonly units?: { readonly names: readonly string[]; readonly starts: Int32Array };
}
