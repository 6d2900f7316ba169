// For a family that writes a kernel of its own.
export { expBounded, logPositive } from '../runtime/elementary.js';
export { Allocator } from '../runtime/layout.js';
export { assembleNow, loadAssembler, moduleText } from './assemble.js';
export { type Block, defineFunc, type Func } from './block.js';
export { i32, load, loadBoth, loadLanes, pair, type Value } from './value.js';
