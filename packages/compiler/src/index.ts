export * from './compile-model.js';
export * from './functions/define-model.js';
export type { ModelDefinition, Moment } from './functions/definition.js';
export * from './functions/distribution.js';
export type { Assignment, DynamicsPlugin, Flow, JumpChannel, Jumps, Loss, Motion, Phase, Program } from './motion.js';
export * from './template.js';
