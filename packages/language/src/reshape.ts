import { type Expr, state } from './graph/expr.js';
import { type Rewrite, rewriter } from './graph/rewrite.js';
import { mapLaw } from './laws/law.js';
import type { ModelGraph, StateNode, TallyNode } from './model-graph.js';

function mapValues<Key>(entries: ReadonlyMap<Key, Expr>, rewrite: Rewrite): Map<Key, Expr> {
  return new Map([...entries].map(([key, value]) => [key, rewrite(value)]));
}

/** A graph with every expression of its process, observations and outputs rewritten. The priors stay as they are. */
export function mapGraph(graph: ModelGraph, rewrite: Rewrite): ModelGraph {
  return {
    ...graph,
    states: graph.states.map((each) => ({
      ...each,
      initial: rewrite(each.initial),
      ...(each.effect && { effect: mapLaw(each.effect, rewrite) }),
    })),
    reactions: graph.reactions.map((each) => ({ ...each, hazard: rewrite(each.hazard) })),
    equations: graph.equations.map((each) => ({
      ...each,
      drift: rewrite(each.drift),
      noise: mapValues(each.noise, rewrite),
    })),
    updates: graph.updates.map((each) => ({ ...each, value: rewrite(each.value) })),
    outputs: graph.outputs.map((each) => ({ ...each, value: rewrite(each.value) })),
    events: graph.events.map((each) => ({
      ...each,
      test: rewrite(each.test),
      values: mapValues(each.values, rewrite),
    })),
    observations: graph.observations.map((each) =>
      each.law ? { ...each, law: mapLaw(each.law, rewrite) } : { ...each, exact: rewrite(each.exact) },
    ),
  };
}

/**
 * A graph with other lists of states and tallies. An entry is the number of one that the graph has, or a new
 * one, which is taken as it is. No statement may still refer to one that is left out.
 */
export function renumberStates(
  graph: ModelGraph,
  states: readonly (number | StateNode)[],
  tallies: readonly (number | TallyNode)[],
): ModelGraph {
  const places = new Map([...states, ...tallies].map((entry, place) => [entry, place]));
  const placeOf = (index: number): number => places.get(index) as number;
  const moved = <Value>(entries: ReadonlyMap<number, Value>): Map<number, Value> =>
    new Map([...entries].map(([index, value]) => [placeOf(index), value]));
  const read = mapGraph(
    graph,
    rewriter((node) => (node.op === 'state' ? state(placeOf(node.index), node.uses) : undefined)),
  );
  return {
    ...read,
    states: states.map((entry) => (typeof entry === 'number' ? read.states[entry] : entry)),
    tallies: tallies.map((entry) => (typeof entry === 'number' ? graph.tallies[entry - graph.states.length] : entry)),
    reactions: read.reactions.map((each) => ({
      ...each,
      reactants: moved(each.reactants),
      change: moved(each.change),
    })),
    equations: read.equations.map((each) => ({ ...each, state: placeOf(each.state) })),
    updates: read.updates.map((each) => ({ ...each, state: placeOf(each.state) })),
    events: read.events.map((each) => ({ ...each, values: moved(each.values), memory: placeOf(each.memory) })),
  };
}
