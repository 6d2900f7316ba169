import type { Plugin } from '@motes/core';
import { deterministic } from './deterministic.js';

export const gradientPlugins: readonly Plugin[] = [deterministic];
