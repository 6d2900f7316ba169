const HUGE = '\u0000infinity\u0000';

/** JSON for results. NaN is null, and an infinity is ±1e999, which parsers read back as one. */
export function toJson(result: unknown): string {
  const text = JSON.stringify(
    result,
    (_, value) => (value === Infinity ? HUGE : value === -Infinity ? `-${HUGE}` : value),
    2,
  );
  // JSON.stringify leaves these control characters raw, and a terminal may obey them.
  const inert = text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
  return `${inert.replace(/"(-?)\\u0000infinity\\u0000"/g, '$11e999')}\n`;
}
