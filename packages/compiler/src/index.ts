export * from './compile-model.js';
export type { Assignment, DynamicsPlugin, Flow, JumpChannel, Jumps, Loss, Motion, Phase, Program } from './motion.js';
