export const Exit = { done: 0, failed: 1, badInput: 2, notConverged: 3 } as const;

/** What a command shares with `main`. */
export interface Outcome {
  code: number;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Runs `use` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function interruptible<Result>(use: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const name of SIGNALS) process.once(name, abort);
  try {
    return await use(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, abort);
  }
}

export const isAbort = (error: unknown): boolean => (error as Error)?.name === 'AbortError';
