import type { Model } from '@motes/core';

/** A model that draws no observations at a row where a path has no states, as those of online methods mostly have not. */
export function skippingUnknownStates(model: Model): Model {
  const particleSystem: Model['particleSystem'] = (...args) => {
    const system = model.particleSystem(...args);
    const draw = system.drawObservations?.bind(system);
    if (draw && model.states.length > 0)
      system.drawObservations = (row) => (system.cloud.state(0).every(Number.isNaN) ? [] : draw(row));
    return system;
  };
  return Object.assign(Object.create(Object.getPrototypeOf(model)), model, { particleSystem });
}
