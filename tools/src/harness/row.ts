/** One line of the table. */
export interface Finding {
  readonly label: string;
  readonly measured: string;
  readonly target: string;
  readonly met: boolean;
  /** The figures behind the measured value. */
  readonly detail?: string;
}

/** Says what is missing, or nothing if the row can run. */
export type Need = () => string | undefined;

export interface RowContext {
  /** Chooses between the real size of a job and the one for `--quick`. */
  size<Size>(full: Size, quick: Size): Size;
  /** An empty folder, removed when the row ends. */
  readonly scratch: string;
  report(finding: Finding): void;
}

/** A measurement, or several that share their work. */
export interface Row {
  readonly name: string;
  readonly needs?: readonly Need[];
  run(context: RowContext): Promise<void>;
}
