import type { FilterContext, FilterPlugin, PluginInfo, SurrogatePlugin } from '@motes/core';
import * as v from 'valibot';
import { GaussianFilter } from '../gaussian-filter.js';
import { COMMON, EMPACHER } from '../plugin-info.js';
import { MomentBelief } from './belief.js';
import { FORMS, type FormName, momentForms } from './form.js';

interface MomentOptions {
  readonly form: FormName;
}

const INFO: Omit<PluginInfo<MomentOptions>, 'summary'> = {
  ...COMMON,
  id: 'moment-kalman',
  citation: EMPACHER,
  exactness: {
    approximate:
      'it treats states and observations as Gaussian, with the moments of each step taken at the mean, which is poor for small counts',
  },
  options: v.object({ form: v.optional(v.picklist(FORMS), 'jacobian') }),
  obstacle: momentForms.jacobian.obstacle,
};

function createFilter({ model, series, options }: Omit<FilterContext<MomentOptions>, 'particles'>): GaussianFilter {
  const form = momentForms[options.form].of(model);
  return new GaussianFilter(form.plan, new MomentBelief(form, model.schema), series);
}

export const momentKalman: FilterPlugin<MomentOptions> = {
  ...INFO,
  kind: 'filter',
  summary: 'A Kalman filter on the mean and covariance of each step',
  create: createFilter,
};

export const momentSurrogate: SurrogatePlugin<MomentOptions> = {
  ...INFO,
  kind: 'surrogate',
  summary: 'The likelihood from a Kalman filter on the mean and covariance of each step',
  gradients: false,
  obstacle: (model) => (model.schema.unit === undefined ? INFO.obstacle?.(model) : 'its data are on several units'),
  create(context) {
    const filter = createFilter(context);
    return {
      evaluate({ theta }) {
        const { logLikelihood, work } = filter.estimate(theta);
        return { logLikelihood, work };
      },
    };
  },
};
