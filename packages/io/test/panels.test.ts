import { type DataSchema, toSeries } from '@motes/core';
import { describe, expect, it } from 'vitest';
import { parseSeries, seriesToCsv } from '../src/index.js';

const y = { name: 'y', role: 'observed', values: 'real' } as const;
const dose = { name: 'dose', role: 'covariate', values: 'real', perUnit: true } as const;
const panel: DataSchema = { time: { column: 'day', start: 0 }, unit: 'tree', columns: [y, dose] };
const rows = { column: 'row', start: 0, absent: true };
const read = async (text, schema = panel, options = {}) => {
  const { times, columns, units } = await parseSeries(text, 'a.csv', schema, options);
  return [units?.names, units && [...units.starts], [...times], ...columns.map((column) => [...column])];
};

describe('panels', () => {
  const expected = [
    ['B2', 'B10'],
    [0, 2, 3],
    [1, 2, 1],
    [7, 5, 6],
    [3, 3, 4],
  ];

  it.each([
    'tree,day,y,dose\nB10,1,6,4\nB2,2,5,\nB2,1,7,3\n',
    'Trees\nday;Tree;y;dose\n1;B2;7,0;NA\n1;B10;6;4\n2;B2;5;3\nSource: a survey\n',
    '{"tree": ["B2", "B10", "B2"], "day": [2, 1, 1], "y": [5, 6, 7], "dose": [3, 4, null]}',
  ])('sorts by unit and time, and spreads the covariates of units: %j', async (text) => {
    expect(await read(text)).toEqual(expected);
  });

  it.each([
    ['A,1,1,1\n,2,1,1', 'a.csv, row 3, column "id": the unit is missing'],
    ['A\u001b[2J,1,1,1', 'holds a control character'],
    ['A,1,1,1\nB,1,1,1\nA,1,2,1', 'row 4, column "day": time 1 is also on row 2, for the same unit'],
    ['A,1,1,1\nA,2,1,2', 'row 3, column "dose": unit "A" has 2 here, but 1 on row 2'],
    ['A,1,1,1\nB,2,1,', 'row 3, column "dose": unit "B" has no value'],
  ])('refuses %j', async (body, message) => {
    await expect(read(`id,day,y,dose\n${body}`, panel, { columns: { tree: 'id' } })).rejects.toThrow(message);
  });

  it('keeps names as written, and points out likely slips', async () => {
    const notes: string[] = [];
    const [names] = await read('tree,day,y,dose\n1.10,1,1,1\n1.1,1,1,1\n-2,1,1,1', panel, {
      onNote: (note) => notes.push(note),
    });
    expect(names).toEqual(['-2', '1.1', '1.10']);
    expect(notes).toEqual([expect.stringContaining('another unit than "1.10" on row 2')]);
    expect((await read('tree,day,y,dose\n#1,1,1,1\n#2,1,1,1'))[0]).toEqual(['#1', '#2']);
  });

  it('takes two spellings of an accent for one name, and says when a name rests on a guessed encoding', async () => {
    expect((await read('tree,day,y,dose\n\u00C5,1,1,1\nA\u030A,2,1,1'))[0]).toEqual(['\u00C5']);
    const notes: string[] = [];
    await read(Buffer.from('tree,day,y,dose\n\u00C5sa,1,1,1', 'latin1'), panel, { onNote: (note) => notes.push(note) });
    expect(notes).toEqual([expect.stringContaining('pass --encoding')]);
  });

  it('numbers the rows of a model without time, blank ones too', async () => {
    const body = 'tree,y\nb,NA\na,2\nb,3\nA note\n';
    expect(await read(body, { time: rows, unit: 'tree', columns: [y] })).toEqual([
      ['a', 'b'],
      [0, 1, 3],
      [1, 1, 2],
      [2, Number.NaN, 3],
    ]);
    expect((await read(body, { time: rows, columns: [y] })).slice(2)).toEqual([
      [1, 2, 3],
      [Number.NaN, 2, 3],
    ]);
    await expect(read('tree,y\na,1\nb,2\nTotal,3', { time: rows, columns: [y] })).rejects.toThrow('labelled "Total"');
  });

  it.each([panel, { ...panel, time: rows }])(
    'reads back what it writes, with no name left as a formula',
    async (schema) => {
      const tree = ['=1+1', '-3', '#4', 'a,"b"', '<b>', '__proto__', '007'];
      const series = toSeries(schema, {
        tree,
        day: tree.map(() => 1),
        y: tree.map((_, k) => k || null),
        dose: tree.map(() => 2),
      });
      const csv = seriesToCsv(schema, series);
      expect(csv).not.toMatch(/^[=-]/m);
      expect(await parseSeries(csv, 'a.csv', schema)).toEqual(series);
    },
  );
});
