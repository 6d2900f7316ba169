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

test.each([
  ['fit decay.xml d.csv', 'motes import'],
  ['import m.motes', 'is not SBML'],
  ['simulate rate.xml --times 1', 'rateRule'],
])('%s is refused in words', async (command, words) => {
  put('rate.xml', XML.replaceAll('assignmentRule', 'rateRule'));
  const { code, err } = await motes(command);
  expect([code, err]).toEqual([2, expect.stringContaining(words)]);
});
