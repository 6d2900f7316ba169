import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ShareOut } from './crew.js';
import type { Series } from './data.js';
import type { Estimator, Exactness, Ordering, RelaxedResampler, Resampler } from './estimator.js';
import type { ExecutorPlugin } from './executor.js';
import type { Fitted, ReportParts, SitePredictor } from './fitted.js';
import type { Kernel, Target } from './kernel.js';
import type { Ability, Model, Tally } from './model.js';
import type { Pipeline, PipelineContext } from './pipeline.js';
import type { Populations } from './population.js';
import type { Proposal } from './proposal.js';
import type { Registry } from './registry.js';
import type { Surrogate } from './surrogate.js';
import type { DataReader, TableShape } from './tables.js';

/** The version of the plugin contracts. A plugin states the one that it was written for. */
export const API_VERSION = 1;

export type Options = Readonly<Record<string, unknown>>;

/** What every plugin states. A plugin is a plain value: importing it registers nothing. */
export interface PluginInfo<Parsed = unknown> {
  readonly id: string;
  readonly apiVersion: number;
  readonly package: string;
  /** One line for `motes list`. */
  readonly summary: string;
  readonly exactness: Exactness;
  /** The abilities that a model must have. */
  readonly needs?: readonly Ability[];
  /** Why it cannot serve a model, beyond `needs`; undefined if it can. */
  obstacle?(model: Model, registry?: Registry): string | undefined;
  /** A schema for an object. It is given every option of a run, and must drop the keys that are not its own. */
  readonly options?: StandardSchemaV1<unknown, Parsed>;
  /** For a method or a filter: the options under which `auto` should try it. The default is once, with none. */
  candidates?(model: Model, registry: Registry): readonly Options[];
  readonly citation?: string;
}

export interface FilterContext<Parsed> {
  readonly model: Model;
  readonly series: Series;
  readonly particles: number;
  /** Whether the estimate must come from stored noise, for a correlated method. */
  readonly movable?: boolean;
  readonly options: Parsed;
  readonly registry: Registry;
  /** @internal */
  readonly shareOut?: ShareOut;
}

export interface FilterPlugin<Parsed = unknown> extends PluginInfo<Parsed> {
  readonly kind: 'filter';
  /** Whether it can work from stored noise. */
  readonly movable?: boolean;
  /** What its estimators can differentiate: they have `gradient`, and if `smooth` that too. */
  readonly derivatives?: 'gradient' | 'smooth';
  /** Whether it takes a panel whole. Any other filter is run on each unit, and the results are joined. */
  readonly panels?: boolean;
  /** Whether, under these options, its estimates leave a factor to a weight. */
  weighted?(options: Parsed): boolean;
  /**
   * For a filter whose run over more rows may not begin with its run over fewer: the options under which it
   * does, or the reason why it cannot. A method that drops a run for good once its estimate is zero needs this.
   */
  nesting?(options: Parsed): Options | string;
  create(context: FilterContext<Parsed>): Estimator;
}

export interface ResamplerPlugin extends PluginInfo {
  readonly kind: 'resampler';
  /** Returns a resampler for clouds of one size, so that it can keep its scratch space. */
  create(size: number): Resampler;
  /**
   * For a resampler that passes derivatives on, whose `create` may refuse. A larger `relaxation` is smoother.
   * `ordinary` is there for it to draw parents with. `work` is the counted work for each particle.
   * @internal
   */
  relax?(size: number, relaxation: number, ordinary: Resampler): { resample: RelaxedResampler; work: number };
}

export interface OrderingPlugin extends PluginInfo {
  readonly kind: 'ordering';
  /** For clouds of one size, by their first `states` states. */
  create(size: number, states: number): Ordering;
}

export interface MethodPlugin<Parsed = unknown> extends PluginInfo<Parsed> {
  readonly kind: 'method';
  /**
   * `known` if the method needs the likelihood itself, `estimated` if an unbiased estimate will do, and
   * `own` if it works from the model, and the filter serves only to find a start. Unless it is `own`,
   * an option `correlation` above 0 gets it a movable estimator, and `auto` there is tuned.
   */
  readonly likelihood: 'known' | 'estimated' | 'own';
  /** A number of particles, and a filter, that it uses unless the user says otherwise. */
  readonly particles?: number;
  readonly filter?: string;
  /** Whether its draws carry importance weights. */
  readonly weighted?: boolean;
  /** What the filter must be able to differentiate. */
  readonly derivatives?: 'gradient' | 'smooth';
  /** For a method with its own likelihood: whether it can serve a panel. */
  readonly panels?: boolean;
  /** For a method that runs a filter on each unit: the id of that filter. The user's choice comes as the option `filter`. */
  unitFilter?(model: Model, registry: Registry, options: Options): string;
  /** Whether, for this model, its kernel has a `start` and a likelihood of its own. There is then no search, and warm-up is short. */
  startsItself?(model: Model): boolean;
  /** Names of further quantities that its kernel reports with each draw, such as the effects of units. */
  quantities?(model: Model, series: Series): readonly string[];
  /** In place of a kernel; see `populationMethod`. */
  readonly populations?: Populations<Parsed>;
  /** In place of a kernel; see `pipelineMethod`. */
  pipeline?(options: Parsed, context: PipelineContext): Pipeline;
  /** For the method of a family of models: that family's own figures, which the report draws. */
  report?(fitted: Fitted, options: Parsed): ReportParts;
  /** For `motes predict`. */
  predictor?(fitted: Fitted, options: Parsed): SitePredictor;
  create(target: Target, options: Parsed, context: MethodContext): Kernel;
}

export interface MethodContext extends Omit<FilterContext<Options>, 'movable'> {
  /** Takes the counted work that the kernel does besides calling the estimator, or all the counts of a filter of its own. */
  spend(work: number | Readonly<Tally>): void;
}

export interface ProposalContext {
  readonly dimension: number;
  /** Whether the likelihood is estimated. */
  readonly noisy: boolean;
}

export interface ProposalPlugin extends PluginInfo {
  readonly kind: 'proposal';
  readonly needsGradient?: boolean;
  create(context: ProposalContext): Proposal;
}

export interface SurrogatePlugin<Parsed = unknown> extends PluginInfo<Parsed> {
  readonly kind: 'surrogate';
  /** Whether its guesses can come with a gradient. */
  readonly gradients: boolean;
  /** Whether it has a learner. */
  readonly learns?: boolean;
  create(context: Omit<FilterContext<Parsed>, 'particles' | 'movable'>): Surrogate;
}

/** The draws of one quantity, an array per chain, all of one length. */
export type Chains = readonly Float64Array[];

export interface DiagnosticPlugin extends PluginInfo {
  readonly kind: 'diagnostic';
  compute(chains: Chains): number;
}

export interface ModelPlugin<Parsed = unknown> extends PluginInfo<Parsed> {
  readonly kind: 'model';
  /** Options whose values are tables. The command line reads each from the file that the option names. */
  readonly tables?: Readonly<Record<string, TableShape>>;
  readonly reader?: DataReader<Parsed>;
  /** Returns model text, or a finished model. */
  create(options: Parsed): string | Model | Promise<string | Model>;
}

export interface ExamplePlugin extends PluginInfo {
  readonly kind: 'example';
  /** Model text, or the id of a registered model. */
  readonly model: string;
  readonly modelOptions?: Options;
  /** The filter that suits it, or that of the analysis it repeats. It is used unless the user makes a choice of their own. */
  readonly filter?: string;
  /** CSV text. */
  readonly data: string;
}

/** The plugin type of each kind. A package adds a kind by augmenting this interface. */
export interface PluginKinds {
  method: MethodPlugin;
  filter: FilterPlugin;
  resampler: ResamplerPlugin;
  ordering: OrderingPlugin;
  proposal: ProposalPlugin;
  surrogate: SurrogatePlugin;
  diagnostic: DiagnosticPlugin;
  executor: ExecutorPlugin;
  model: ModelPlugin;
  example: ExamplePlugin;
}

export type Plugin = PluginKinds[keyof PluginKinds];
