export type DecimalMark = '.' | ',';
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** What a user can say about a data file where the file itself leaves it open. */
export interface TableOptions {
  /** The header in the file for a name in the model, the time column included (`--column observed=header`). */
  readonly columns?: Readonly<Record<string, string>>;
  /** A label of the WHATWG Encoding Standard, such as `windows-1251` (`--encoding`). */
  readonly encoding?: string;
  /** One character, or `tab`, `space`, `comma`, `semicolon` or `pipe` (`--delimiter`). */
  readonly delimiter?: string;
  /** `--decimal` */
  readonly decimal?: DecimalMark;
  /** `--date-order` */
  readonly dateOrder?: DateOrder;
  /** The name of a sheet of a workbook, or its position from 1 (`--sheet`). */
  readonly sheet?: string;
  /** Columns of the schema that may be absent, and are then missing in every row. */
  readonly optional?: readonly string[];
  /** Receives what the user should be told though the read succeeds. */
  readonly onNote?: (message: string) => void;
}
