/**
 * Writes some entries of a gradient by central differences, with steps that are a share of each value.
 * Where one side is not finite the other serves alone.
 */
export function centralDifferences(
  f: (point: Float64Array) => number,
  point: Float64Array,
  out: Float64Array,
  share: number,
  entries: Iterable<number> = point.keys(),
): void {
  const moved = point.slice();
  for (const k of entries) {
    const step = share * (Math.abs(point[k]) || 1);
    const [below, above] = [-step, step].map((shift) => {
      moved[k] = point[k] + shift;
      return f(moved);
    });
    moved[k] = point[k];
    if (Number.isFinite(above - below)) out[k] = (above - below) / (2 * step);
    else if (Number.isFinite(above)) out[k] = (above - f(point)) / step;
    else out[k] = Number.isFinite(below) ? (f(point) - below) / step : 0;
  }
}
