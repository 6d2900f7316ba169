import { compileModel } from '@motes/compiler';
import { simulate } from '@motes/fit';
import { importSbml } from '@motes/sbml';
import { expect } from 'vitest';

const MATHML = 'http://www.w3.org/1998/Math/MathML';

export const tag = (name, attributes = {}, ...children) =>
  `<${name}${Object.entries(attributes)
    .map(([key, value]) => (value === undefined ? '' : ` ${key}="${value}"`))
    .join('')}>${children.join('')}</${name}>`;

/** A number, an id, raw XML, or [operator, ...arguments]. */
export function content(tree) {
  if (typeof tree === 'number') return `<cn> ${tree} </cn>`;
  if (typeof tree === 'string') return tree.startsWith('<') ? tree : `<ci> ${tree} </ci>`;
  const [head, ...args] = tree;
  return tag('apply', {}, head.startsWith('<') ? head : `<${head}/>`, ...args.map(content));
}

export const math = (tree) => tag('math', { xmlns: MATHML }, content(tree));
export const symbol = (name) => tag('csymbol', { definitionURL: `http://www.sbml.org/sbml/symbols/${name}` }, 'x');
export const time = symbol('time');
export const call = (id, ...args) => [content(id), ...args];
export const piecewise = (pieces, otherwise) =>
  tag(
    'piecewise',
    {},
    ...pieces.map((piece) => tag('piece', {}, ...piece.map(content))),
    otherwise === undefined ? '' : tag('otherwise', {}, content(otherwise)),
  );

export const lambda = (id, variables, body, annotation = '') =>
  tag(
    'functionDefinition',
    { id },
    annotation,
    math(tag('lambda', {}, ...variables.map((name) => tag('bvar', {}, content(name))), content(body))),
  );
export const compartment = (id, size, more = {}) => tag('compartment', { id, size, constant: true, ...more });
export const parameter = (id, value, more = {}) => tag('parameter', { id, value, constant: true, ...more });
export const variable = (id, value) => parameter(id, value, { constant: false });
export const species = (id, initialAmount, more = {}) =>
  tag('species', {
    id,
    compartment: 'cell',
    initialAmount,
    hasOnlySubstanceUnits: true,
    boundaryCondition: false,
    constant: false,
    ...more,
  });
export const rule = (id, tree) => tag('assignmentRule', { variable: id }, math(tree));
export const initial = (id, tree) => tag('initialAssignment', { symbol: id }, math(tree));

/** A side holds ids of species, or whole <speciesReference> elements. */
export function reaction(id, from, to, law, { locals = '', ...more } = {}) {
  const reference = (each) => (each.startsWith('<') ? each : times(1, each));
  return tag(
    'reaction',
    { id, reversible: false, ...more },
    tag('listOfReactants', {}, ...from.map(reference)),
    tag('listOfProducts', {}, ...to.map(reference)),
    tag('kineticLaw', {}, math(law), locals),
  );
}
export const times = (stoichiometry, id, more = {}, ...children) =>
  tag('speciesReference', { species: id, stoichiometry, ...more }, ...children);

export const event = (id, test, settings, { trigger = {}, extra = '', ...more } = {}) =>
  tag(
    'event',
    { id, useValuesFromTriggerTime: true, ...more },
    tag('trigger', { initialValue: false, persistent: true, ...trigger }, math(test)),
    extra,
    tag(
      'listOfEventAssignments',
      {},
      ...Object.entries(settings).map(([name, tree]) => tag('eventAssignment', { variable: name }, math(tree))),
    ),
  );

const LISTS = { species: 'Species', assignmentRule: 'Rules', rateRule: 'Rules', algebraicRule: 'Rules' };

/** A document with each part on its own line, in its list. There is a compartment `cell` unless one is given. */
export function sbml(parts, { level = 3, root = {}, model = {} } = {}) {
  const lists = {};
  for (const part of parts.some((each) => each.includes('id="cell"')) ? parts : [compartment('cell'), ...parts]) {
    const name = /\w+/.exec(part)[0];
    const list = `listOf${LISTS[name] ?? `${name[0].toUpperCase()}${name.slice(1)}s`}`;
    lists[list] = `${lists[list] ?? '\n'}${part}\n`;
  }
  const [xmlns, version] = level === 3 ? ['level3/version2/core', 2] : [`level${level}/version4`, 4];
  const body = tag('model', model, ...Object.entries(lists).map(([list, items]) => tag(list, {}, items)));
  const attributes = { xmlns: `http://www.sbml.org/sbml/${xmlns}`, level, version, ...root };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${tag('sbml', attributes, '\n', body)}`;
}

/** For each time, the values over the paths of each state and each output. */
export async function run(xml, at = [1], paths = 1) {
  const { text } = await importSbml(xml);
  const model = await compileModel(text);
  const names = [...model.states, ...model.outputs.names];
  const runs = [...simulate(model, {}, { times: at, paths, seed: 'sbml' }).paths].map(({ states, outputs }) => [
    ...states,
    ...outputs,
  ]);
  return at.map((_, row) => Object.fromEntries(names.map((name, k) => [name, runs.map((path) => path[k][row])])));
}

/** Passes if the mean and the variance are each within 4.5 standard errors. */
export function expectMoments(values, mean, variance) {
  const average = (numbers) => numbers.reduce((a, b) => a + b) / numbers.length;
  for (const gaps of [values.map((x) => x - mean), values.map((x) => (x - mean) ** 2 - variance)]) {
    const bias = average(gaps);
    const se = Math.sqrt(average(gaps.map((gap) => (gap - bias) ** 2)) / gaps.length);
    expect(Math.abs(bias)).toBeLessThanOrEqual(4.5 * se);
  }
}

export async function refusal(xml) {
  const error = await importSbml(xml, 'model.xml').catch((thrown) => thrown);
  expect(error.name, error.stack ?? error.text).toBe('MotesError');
  expect(error.hint).toBeTruthy();
  expect(error.at.file).toBe('model.xml');
  return error;
}
