const HUGE = '\u0000infinity\u0000';

/** JSON for results. NaN is null, and an infinity is ±1e999, which parsers read back as one. */
export function toJson(result: unknown): string {
  const text = JSON.stringify(
    result,
    (_, value) => (value === Infinity ? HUGE : value === -Infinity ? `-${HUGE}` : value),
    2,
  );
  return `${text.replace(/"(-?)\\u0000infinity\\u0000"/g, '$11e999')}\n`;
}
