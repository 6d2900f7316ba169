import { expect, test } from 'vitest';
import { DATA, QUICK, rowsOf, terminal } from './support.js';

const { put, motes, json } = terminal();
const math = (body) => `<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>${body}</apply></math>`;
const XML = `<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model id="decay">
<listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
<listOfSpecies><species id="X" compartment="cell" initialAmount="30" hasOnlySubstanceUnits="true"/></listOfSpecies>
<listOfParameters><parameter id="k" value="0.25"/><parameter id="twice" constant="false"/></listOfParameters>
<listOfRules><assignmentRule variable="twice">${math('<cn>2</cn><ci>X</ci>')}</assignmentRule></listOfRules>
<listOfReactions><reaction id="death" reversible="false">
<listOfReactants><speciesReference species="X"/></listOfReactants>
<kineticLaw>${math('<ci>k</ci><ci>X</ci>')}</kineticLaw></reaction></listOfReactions>
</model></sbml>`;
put('decay.xml', XML);
put('empty.xml', '');

test('an SBML file is simulated directly, with the variables of its rules', async () => {
  const { out, err, code } = await motes('simulate decay.xml --times 2 --paths 4000 --seed 1');
  expect(code, err).toBe(0);
  const rows = rowsOf(out);
  expect(rows.every(({ X, twice }) => Number(twice) === 2 * X)).toBe(true);
  const survival = Math.exp(-0.5);
  const mean = rows.reduce((sum, { X }) => sum + Number(X), 0) / rows.length;
  expect(Math.abs(mean - 30 * survival)).toBeLessThan(4 * Math.sqrt((30 * survival * (1 - survival)) / 4000));
});

test('imported text is fitted once it has a prior and an observation', async () => {
  const { out } = await motes('import decay.xml');
  const edited = out.replace(/^const k .*/m, 'param k ~ Gamma(shape = 2, rate = 10)');
  put('decay.motes', `${edited}\nobserve seen = X\n`);
  put('counts.csv', DATA.replace('day', 'time'));
  const { k } = (await json(`fit decay.motes counts.csv ${QUICK} --out fitted`)).parameters;
  // Binomial survival: 26 deaths and 71 survivals of one unit of time.
  const grid = Array.from({ length: 2000 }, (_, i) => (i + 0.5) / 1000);
  const weights = grid.map((rate) => rate * Math.exp(-81 * rate) * (1 - Math.exp(-rate)) ** 26);
  const exact = weights.reduce((sum, weight, i) => sum + weight * grid[i], 0) / weights.reduce((a, b) => a + b);
  expect(Math.abs(k.mean - exact)).toBeLessThan(4 * k.mcse);
});

test('notes go to standard error, and the imported text runs as the file does', async () => {
  const imported = await motes('import decay.xml');
  put('same.motes', imported.out);
  const flags = '--times 0:3:1 --paths 3 --seed 1 --set k=0.5';
  const [direct, copy] = await Promise.all(
    ['decay.xml', 'same.motes'].map((file) => motes(`simulate ${file} ${flags}`)),
  );
  expect([rowsOf(direct.out).length, direct.out]).toEqual([12, copy.out]);
  for (const { err } of [imported, direct]) expect(err).toMatch(/^note: .*mole/);
});

test('outputs stand between states and observations, and are NA once a path is lost', async () => {
  const burst = 'state X = 1\nreaction -> X @ if(t > 1, 1e4, 0)\ndynamics jump limit 100';
  put('burst.motes', `${burst}\nlet clock = 10 * t\noutput clock\nobserve seen = X`);
  const { out, err } = await motes('simulate burst.motes --times 0.5,2 --seed 1');
  expect(out, err).toBe('path,time,X,clock,seen\n1,0.5,1,5,1\n1,2,NA,NA,NA\n');
});

test.each([
  ['fit decay.xml d.csv', 'motes import'],
  ['check decay.xml d.csv', 'motes import'],
  ['loglik decay.xml d.csv --set k=1', 'motes import'],
  ['import empty.xml', 'is empty'],
  ['import m.motes', 'is not SBML'],
  ['simulate rate.xml --times 1', 'rateRule'],
])('%s is refused in words', async (command, words) => {
  put('rate.xml', XML.replaceAll('assignmentRule', 'rateRule'));
  const { code, err } = await motes(command);
  expect([code, err]).toEqual([2, expect.stringContaining(words)]);
});
