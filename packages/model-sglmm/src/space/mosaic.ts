import { type Box, boxOf, type Points } from './grid.js';
import { NearestPoint } from './nearest.js';

export interface NearPart {
  readonly part: number;
  /** To the nearest of the part's sites. */
  readonly distance: number;
}

/** Finds the parts near a site, without a matrix of distances. */
export class Mosaic {
  private readonly boxes: readonly Box[];
  private readonly trees: NearestPoint[] = [];

  constructor(private readonly sitesByPart: readonly Points[]) {
    this.boxes = sitesByPart.map(boxOf);
  }

  /** A site's own part comes first, at distance 0 however far its sites are. */
  near(x: number, y: number, own: number, radius: number): NearPart[] {
    const found = [{ part: own, distance: 0 }];
    if (radius === 0) return found;
    for (const [part, { left, right, bottom, top }] of this.boxes.entries()) {
      if (part === own || Math.max(left - x, x - right, bottom - y, y - top) > radius) continue;
      this.trees[part] ??= new NearestPoint(this.sitesByPart[part]);
      this.trees[part].to(x, y);
      const { distance } = this.trees[part];
      if (distance <= radius) found.push({ part, distance });
    }
    return found;
  }
}

/** In proportion to exp(-distance²) within the radius, and 0 beyond. */
export function blendWeights(near: readonly NearPart[], radius: number): number[] {
  const weights = near.map(({ distance }, k) =>
    k === 0 || (radius > 0 && distance <= radius) ? Math.exp(-distance * distance) : 0,
  );
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}
