// What a family of models adds to a report, as plain data. All text may come from users.

export interface MapAxis {
  readonly label: string;
  /** The outer edges of the first and the last cell. */
  readonly from: number;
  readonly to: number;
  readonly cells: number;
}

/** Square cells in colour. */
export interface MapPanel {
  readonly kind: 'map';
  readonly title: string;
  readonly note?: string;
  readonly x: MapAxis;
  readonly y: MapAxis;
  /** By rows, from the bottom left. NaN is left blank. */
  readonly values: Float64Array;
  /** Without it, the values number categories from 0. */
  readonly scale?: {
    readonly label: string;
    /** Values beyond it take the colour of its end. */
    readonly domain: readonly [number, number];
    readonly colours: 'level' | 'spread';
    /** Whether colour follows the square root, as suits counts. */
    readonly root?: boolean;
  };
  /** A region for each cell, or NaN. The borders between regions are drawn. */
  readonly regions?: Float64Array;
  readonly dots?: { readonly x: ArrayLike<number>; readonly y: ArrayLike<number> };
}

export interface ChartLayer {
  readonly mark: 'line' | 'dots';
  /** For the key. Layers with one label have one colour. */
  readonly label?: string;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** A band about a line, or a bar through each dot. */
  readonly low?: ArrayLike<number>;
  readonly high?: ArrayLike<number>;
}

export interface ChartPanel {
  readonly kind: 'chart';
  readonly title: string;
  readonly note?: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly layers: readonly ChartLayer[];
}

/** A section of a report. */
export interface Figure {
  readonly title: string;
  readonly caption: string;
  readonly panels: readonly (MapPanel | ChartPanel)[];
}
