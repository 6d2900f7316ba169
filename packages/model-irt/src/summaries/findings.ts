import type { ChartLayer, ChartPanel, Figure, Findings, Fitted } from '@motes/core';
import { type Curves, chanceOfRight } from '../curves.js';
import type { ItemResponseModel } from '../family.js';
import { type AbilitySummary, type Band, bandOf, summariseAbilities } from './abilities.js';

const DRAWS = 500;
const MOST_CURVES = 30;
const MOST_PERSONS = 60;

function spacedDraws({ model, draws }: Fitted): { theta: Float64Array }[] {
  const columns = model.parameters.names.map((name) => draws(name));
  const [chains, length] = [columns[0].length, columns[0][0].length];
  const count = Math.min(DRAWS, chains * length);
  return Array.from({ length: count }, (_, k) => {
    const place = Math.floor(((k + 0.5) * chains * length) / count);
    return { theta: Float64Array.from(columns, (column) => column[Math.floor(place / length)][place % length]) };
  });
}

/** Each number of clusters, with its posterior probability. */
function clusterCounts({ draws }: Fitted): [number, number][] {
  const all = draws('clusters').flatMap((chain) => [...chain]);
  const counts = new Map<number, number>();
  for (const value of all) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a], [b]) => a - b).map(([value, count]) => [value, count / all.length]);
}

function abilityTables({ persons, density }: AbilitySummary): Findings['tables'] {
  const parts = ['mean', 'q025', 'median', 'q975'] as const;
  const headers = ['ability', 'percentile'].flatMap((quantity) => parts.map((part) => `${quantity}_${part}`));
  return {
    abilities: [
      ['person', 'answered', 'right', ...headers, 'ability_sd'],
      ...persons.map(({ name, answered, right, ability, percentile }) => [
        ...[name, answered, right],
        ...[ability, percentile].flatMap((interval) => parts.map((part) => interval[part])),
        ability.sd,
      ]),
    ],
    'ability-density': [
      ['ability', 'mean', 'q025', 'q975'],
      ...Array.from(density.at, (ability, k) => [ability, density.mean[k], density.q025[k], density.q975[k]]),
    ],
  };
}

const lineOf = ({ at, mean, q025, q975 }: Band): ChartLayer => ({
  mark: 'line',
  x: at,
  y: mean,
  low: q025,
  high: q975,
});

function panel(title: string, xLabel: string, yLabel: string, ...layers: ChartLayer[]): ChartPanel {
  return { kind: 'chart', title, xLabel, yLabel, layers };
}

function curvesFigure({ itemNames }: ItemResponseModel, draws: readonly Curves[], { density }: AbilitySummary): Figure {
  const grid = density.at.filter((_, k) => k % 4 === 0);
  const rest =
    itemNames.length > MOST_CURVES ? ` These are the first ${MOST_CURVES} of ${itemNames.length} items.` : '';
  return {
    title: 'Item curves',
    caption: `The chance of a right answer: posterior means and 95% bands.${rest}`,
    panels: itemNames.slice(0, MOST_CURVES).map((name, item) => {
      const band = bandOf(draws, grid, (curves, ability) => chanceOfRight(curves, item, ability));
      const frame: ChartLayer = { mark: 'line', x: [Number.NaN, Number.NaN], y: [0, 1] };
      return panel(name, 'ability', 'chance', lineOf(band), frame);
    }),
  };
}

function abilitiesFigure({ persons, density }: AbilitySummary, clusters: readonly [number, number][]): Figure {
  const sorted = persons.toSorted((a, b) => a.ability.mean - b.ability.mean);
  const count = Math.min(MOST_PERSONS, sorted.length);
  const shown = Array.from({ length: count }, (_, k) => sorted[Math.floor(((k + 0.5) * sorted.length) / count)]);
  const panels = [
    panel('Density of ability', 'ability', 'density', lineOf(density)),
    panel(`Percentiles of ${count} persons`, 'mean ability', 'percentile', {
      mark: 'dots',
      x: shown.map(({ ability }) => ability.mean),
      y: shown.map(({ percentile }) => percentile.mean),
      low: shown.map(({ percentile }) => percentile.q025),
      high: shown.map(({ percentile }) => percentile.q975),
    }),
  ];
  const [x, y] = [0, 1].map((k) => clusters.map((row) => row[k]));
  if (clusters.length > 0)
    panels.push(
      panel('Number of clusters', 'clusters', 'probability', { mark: 'dots', x, y, low: y.map(() => 0), high: y }),
    );
  return { title: 'Abilities', caption: 'Posterior means, with 95% bands and intervals.', panels };
}

export function findingsOf(model: ItemResponseModel, fitted: Fitted): Findings {
  const draws = spacedDraws(fitted);
  const summary = summariseAbilities(model, fitted.series, { ...fitted, draws });
  if (!summary) return { tables: {}, figures: () => [] };
  const clusters = model.settings.abilities === 'dirichlet-process' ? clusterCounts(fitted) : [];
  return {
    tables: {
      ...abilityTables(summary),
      ...(clusters.length > 0 && { clusters: [['clusters', 'probability'], ...clusters] }),
    },
    figures: () => [
      abilitiesFigure(summary, clusters),
      curvesFigure(
        model,
        draws.map(({ theta }) => model.parameters.curves(theta)),
        summary,
      ),
    ],
  };
}
