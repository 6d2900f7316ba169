export * from './backtest.js';
export type { BacktestForecast, MeanScores, OriginFit } from './results.js';
export { forecastOfDraws, HUB_PROBABILITIES, SCORE_NAMES, type ScoreName } from './scoring.js';
