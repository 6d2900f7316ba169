const DAYS = [4, 6, 8, 11, 13, 15, 18, 20, 22, 25, 27, 29, 32, 34, 36, 39];

/** A mouse's initial volume, and then those on the days above. It leaves the study once its tumour passes 1,000 mm³. */
type Mouse = readonly number[];

/** Simulated with beta = 7, gamma = 1.2, sigma_beta = 1 and sigma = 0.2. */
export const CONTROL_VOLUMES: readonly Mouse[] = [
  [81, 137, 283, 566, 1800],
  [175, 513, 572, 1093],
  [130, 313, 460, 441, 1354],
  [113, 113, 192, 318, 510, 530, 975, 1278],
  [141, 221, 177, 396, 837, 767, 1384],
  [133, 302, 196, 319, 662, 552, 1130],
  [146, 252, 326, 669, 615, 1570],
  [100, 312, 547, 712, 1577],
  [127, 272, 505, 690, 1044],
  [147, 578, 840, 2204],
];

/**
 * Simulated with beta = 4, gamma = 1.1, sigma_beta = 0.5, sigma = 0.2, delta = 2, alpha = 0.6, tau = 1.5,
 * sigma_delta = 0.5 and sigma_alpha = 0.3.
 */
export const TREATED_VOLUMES: readonly Mouse[] = [
  [69, 59, 57, 102, 191, 240, 193, 305, 284, 309, 480, 299, 276, 354, 321, 594, 1188],
  [87, 94, 92, 165, 150, 223, 161, 260, 222, 411, 319, 410, 432, 1149],
  [218, 289, 304, 429, 617, 1203],
  [107, 213, 126, 226, 143, 225, 356, 458, 485, 515, 1161],
  [113, 139, 202, 180, 268, 250, 589, 999, 747, 1965],
  [83, 133, 265, 305, 350, 437, 495, 505, 489, 540, 768, 815, 912, 1236],
];

export function tumourTable(mice: readonly Mouse[]): string {
  const rows = mice.flatMap(([initial, ...volumes], mouse) =>
    volumes.map((volume, k) => `${mouse + 1},${DAYS[k]},${initial},${volume}\n`),
  );
  return `mouse,day,initial,volume\n${rows.join('')}`;
}
