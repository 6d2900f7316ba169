import type { FitContext } from '../context.js';
import type { Problem } from '../problem.js';

/** From this many parameters on, following a gradient beats both evolution and the random walk. */
export const MANY_PARAMETERS = 8;

/** Whether the method moves the noise of a smooth estimate with the parameters. */
export const movesNormals = ({ method, plan }: FitContext): boolean => plan.noisy && method.derivatives === 'smooth';

/** Whether the method follows the true gradient of its target, so that its draws are nearly independent in any dimension. */
export const followsGradient = (context: FitContext): boolean =>
  context.method.derivatives !== undefined && (!context.plan.noisy || movesNormals(context));

export const unitCount = ({ series }: Problem): number => series.units?.names.length ?? 1;

/** How far apart two equally good chains may be in height, because each unit's normals add a little to it. */
export const heightSlack = (context: FitContext): number => (movesNormals(context) ? unitCount(context.problem) : 0);
