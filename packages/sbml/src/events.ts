import { childOf, flagOf, idOf, mathOf } from './attributes.js';
import { type Definitions, followers } from './definitions.js';
import { invalid, unsupported } from './errors.js';
import type { Network } from './network.js';
import { namesIn, type Term } from './term.js';
import type { Element } from './xml.js';

export interface Setting {
  readonly name: string;
  readonly element: Element;
  readonly value: Term;
  /** The size that turned a concentration into this amount. */
  readonly size?: Term;
}

export interface ModelEvent {
  readonly name: string;
  readonly element: Element;
  readonly later: boolean;
  readonly test: Term;
  readonly settings: readonly Setting[];
  /** The formulas that SBML reads again after each other event of the same moment, by the attribute that says so. */
  readonly reread: readonly (readonly [string, Term])[];
}

function readEvent(network: Network, element: Element, position: number): ModelEvent[] {
  const name = element.attributes.has('id') ? network.nameOf(element) : network.names.fresh(`event_${position + 1}`);
  const [delay, priority, trigger] = ['delay', 'priority', 'trigger'].map((part) => childOf(element, part));
  const wait = mathOf(delay);
  if (wait && network.formula(wait).value !== 0) {
    throw unsupported(delay as Element, `the delay of the event "${name}"`, 'Add a fixed delay to the trigger time.');
  }
  if (priority && mathOf(priority)) {
    const hint = 'Remove it if no two events can fire together.';
    throw unsupported(priority, `the priority of the event "${name}"`, hint);
  }
  const settings = [...network.settingsOf(element)].map(
    ([target, setter]): Setting => ({
      name: network.names.of(idOf(target)),
      element: setter,
      value: network.assigned(target, setter),
      size: network.dilutionOf(target),
    }),
  );
  const math = mathOf(trigger);
  if (!math && network.level === 2) throw invalid(element, `The event "${name}" has no trigger.`, 'Give it one.');
  if (!trigger || !math || settings.length === 0) {
    network.notes.push(`The event "${name}" has no trigger or sets nothing, so it is left out.`);
    return [];
  }
  const test = network.formula(math);
  const reread: [string, Term][] = flagOf(element, 'useValuesFromTriggerTime', network.level === 2 || undefined)
    ? []
    : settings.map(({ value }) => ['useValuesFromTriggerTime', value]);
  if (!network.flag(trigger, 'persistent', true)) reread.push(['persistent', test]);
  return [{ name, element, later: network.flag(trigger, 'initialValue', true), test, settings, reread }];
}

export function readEvents(network: Network): ModelEvent[] {
  return network.events.flatMap((element, position) => readEvent(network, element, position));
}

/** The number in a test such as `t >= 25`. */
function momentOf({ test: { op, args } }: ModelEvent): number | undefined {
  return (op === '>=' || op === '>') && args[0].name === 't' ? args[1].value : undefined;
}

/** Events that fire together all read the states from before. Refuses the models in which SBML would differ. */
export function checkOrderIsFree(events: readonly ModelEvent[], definitions: Definitions): void {
  const changedBy = (some: readonly ModelEvent[]): Set<string> =>
    followers(
      definitions,
      some.flatMap(({ settings }) => settings.map(({ name }) => name)),
    );
  const changed = changedBy(events);
  for (const event of events) {
    const resized = event.settings.find(({ size }) => changed.has(size?.name ?? ''));
    if (resized) {
      const feature = `an event that sets the concentration of "${resized.name}" when events also resize its compartment`;
      throw unsupported(resized.element, feature, 'Give the species hasOnlySubstanceUnits="true", and set its amount.');
    }
    if (event.reread.length === 0) continue;
    const moment = momentOf(event);
    const mayCoincide = (other: ModelEvent): boolean => moment === undefined || (momentOf(other) ?? moment) === moment;
    const disturbed = changedBy(events.filter((other) => other !== event && mayCoincide(other)));
    const clash = event.reread.find(([, value]) => [...namesIn(value)].some((name) => disturbed.has(name)));
    if (clash) {
      const feature = `${clash[0]}="false" on the event "${event.name}", which reads what another event sets`;
      throw unsupported(event.element, feature, 'Make it "true" if the two never fire together.');
    }
  }
}
