import type { Row, RowContext } from '../../harness/row.js';
import { killsSurvived } from '../survival.js';

/** A run that is killed and resumed ends with the files of an unbroken one. */
export const kills: Row = {
  name: 'kills',
  async run({ size, report }: RowContext): Promise<void> {
    const asked = size(30, 1);
    const { identical, landedMidRun } = await killsSurvived(asked);
    const counted = (label: string, count: number, least: number): void =>
      report({ label, measured: `${count} of ${asked}`, target: `≥ ${least}`, met: count >= least });
    counted('runs with nothing lost', identical, asked);
    // A late kill may find a fast run already over, and then shows nothing.
    counted('kills that landed mid-run', landedMidRun, Math.ceil(0.8 * asked));
  },
};
