import { boxOf, longerSide, type Points } from './grid.js';

const RADIANS = Math.PI / 180;
const EARTH_RADIUS_KM = 6371.0088;

/** Takes the user's coordinates to the plane of the fit, where the longer side of the data's bounding box is 1. */
export interface Frame {
  /** For longitude and latitude: the centre of the projection, in degrees. */
  readonly centre?: readonly [number, number];
  readonly left: number;
  readonly bottom: number;
  /** That side, in the user's units, or in kilometres. */
  readonly side: number;
}

function meanDirection({ x: longitudes, y: latitudes }: Points): [number, number] {
  let [a, b, c] = [0, 0, 0];
  for (let i = 0; i < longitudes.length; i++) {
    const fromAxis = Math.cos(latitudes[i] * RADIANS);
    a += fromAxis * Math.cos(longitudes[i] * RADIANS);
    b += fromAxis * Math.sin(longitudes[i] * RADIANS);
    c += Math.sin(latitudes[i] * RADIANS);
  }
  return [Math.atan2(b, a) / RADIANS, Math.atan2(c, Math.hypot(a, b)) / RADIANS];
}

/** The azimuthal equidistant projection, in kilometres. It has no seam at the date line or at a pole. */
export function project(points: Points, [longitude, latitude]: readonly [number, number]): Points {
  const [sin, cos] = [Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  const [x, y] = [points.x.slice(), points.y.slice()];
  for (let i = 0; i < x.length; i++) {
    const turn = (x[i] - longitude) * RADIANS;
    const [height, fromAxis] = [Math.sin(y[i] * RADIANS), Math.cos(y[i] * RADIANS)];
    const east = fromAxis * Math.sin(turn);
    const north = cos * height - sin * fromAxis * Math.cos(turn);
    const across = Math.sqrt(east * east + north * north);
    const distance = EARTH_RADIUS_KM * Math.atan2(across, sin * height + cos * fromAxis * Math.cos(turn));
    x[i] = across > 0 ? (distance * east) / across : distance;
    y[i] = across > 0 ? (distance * north) / across : 0;
  }
  return { x, y };
}

export function frameOf(points: Points, geographic: boolean): Frame {
  const centre = geographic ? meanDirection(points) : undefined;
  const box = boxOf(centre ? project(points, centre) : points);
  return { centre, left: box.left, bottom: box.bottom, side: longerSide(box) || 1 };
}

export function toPlane({ centre, left, bottom, side }: Frame, points: Points): Points {
  const { x, y } = centre ? project(points, centre) : points;
  return { x: x.map((value) => (value - left) / side), y: y.map((value) => (value - bottom) / side) };
}

/** By what factor the projection stretches distances, at worst, among points of the plane. */
export function greatestStretch({ centre, left, bottom, side }: Frame, { x, y }: Points): number {
  if (!centre) return 1;
  const reach = x.reduce((far, value, i) => Math.max(far, Math.hypot(left + side * value, bottom + side * y[i])), 0);
  const angle = reach / EARTH_RADIUS_KM;
  return angle > 0 ? angle / Math.sin(angle) : 1;
}
