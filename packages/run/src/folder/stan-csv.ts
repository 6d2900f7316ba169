/**
 * Column names in Stan's style, `chi.2` for `chi[south]`: each subscript becomes its position from 1.
 * ArviZ and R's posterior package rebuild arrays from these.
 */
export function stanNames(columns: readonly string[]): string[] {
  const ranks = new Map<string | undefined, number>();
  const parts = columns.map((column) => /^(.+?)\[(.*)\]$/s.exec(column) ?? []);
  // The name of a unit, which comes last, may hold commas of its own.
  for (const [, base, subscripts = ''] of parts)
    ranks.set(base, Math.min(ranks.get(base) ?? Infinity, subscripts.split(',').length));
  const seen = new Map<string, string[]>();
  return columns.map((column, k) => {
    const [, base, subscripts] = parts[k];
    const words = subscripts?.split(',') ?? [];
    if (words.length > 0) words.push(words.splice((ranks.get(base) as number) - 1).join(','));
    const plain = (base ?? column).replace(/[^\p{L}\p{M}\p{N}_]/gu, '_');
    const positions = words.map((subscript, axis) => {
      const known = seen.get(`${axis} ${base}`) ?? [];
      seen.set(`${axis} ${base}`, known);
      return known.indexOf(subscript) + 1 || known.push(subscript);
    });
    return [plain, ...positions].join('.');
  });
}

/** The comments and the header. Nothing in it depends on the clock, the machine or the length of the run. */
export function stanHeader(columns: readonly string[], settings: Readonly<Record<string, string | number>>): string {
  const names = stanNames(columns);
  // The first word keeps a reader from taking a name such as `thin.1` for a setting.
  const renamed = names.flatMap((name, k) => (name === columns[k] ? [] : [`column ${name} = ${columns[k]}`]));
  const comments = [...Object.entries(settings).map(([key, value]) => `${key} = ${value}`), ...renamed];
  // Users' text must stay within its comment, also for a spreadsheet that splits at commas.
  const lines = comments.map((comment) => `# ${comment.replace(/[\s\p{Cc}]+/gu, ' ').replace(/[,;"]/g, '|')}\n`);
  return `${lines.join('')}${names.join(',')}\n`;
}

export function stanRows(values: Float64Array, width: number): string {
  let text = '';
  for (let start = 0; start < values.length; start += width)
    text += `${values.subarray(start, start + width).join(',')}\n`;
  return text.includes('I') ? text.replaceAll('Infinity', 'inf') : text;
}

/** The numbers of complete lines, or undefined if any line is not a row of `width` numbers. */
export function parseStanRows(lines: readonly string[], width: number): Float64Array | undefined {
  const values = new Float64Array(lines.length * width);
  for (const [row, line] of lines.entries()) {
    const cells = line.split(',');
    if (cells.length !== width) return undefined;
    for (const [k, cell] of cells.entries()) values[row * width + k] = Number(cell.replace('inf', 'Infinity'));
  }
  return values;
}
