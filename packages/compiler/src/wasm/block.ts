import { address, call, type Input, i32, literal, storageType, type Type, Value } from './value.js';

export interface Signature {
  readonly name: string;
  readonly params: readonly Type[];
  readonly result?: Type;
}

function signatureText({ params, result }: Signature): string {
  return `(param ${params.map(storageType).join(' ')})${result ? ` (result ${storageType(result)})` : ''}`;
}

export function importText(module: string, signature: Signature): string {
  return `(import "${module}" "${signature.name}" (func $${signature.name} ${signatureText(signature)}))`;
}

const local = (type: Type, index: number): Value => new Value(type, `(local.get ${index})`);

/** A list of statements. Each method appends one. */
export class Block {
  private readonly lines: (string | Block)[] = [];

  /** @param locals the types of the function's parameters and locals, shared by all its blocks */
  constructor(private readonly locals: Type[]) {}

  get text(): string {
    return this.lines.map((line) => (typeof line === 'string' ? line : line.text)).join('\n');
  }

  /** A block at this point, which can be filled later. */
  section(): Block {
    const section = new Block(this.locals);
    this.lines.push(section);
    return section;
  }

  /** Evaluates a value here, into a variable. */
  let(value: Value): Value {
    const variable = local(value.type, this.locals.push(value.type) - 1);
    this.set(variable, value);
    return variable;
  }

  set(variable: Value, value: Input): void {
    this.lines.push(`${variable.text.replace('get', 'set').slice(0, -1)} ${literal(variable.type, value).text})`);
  }

  store(base: Value | number, offset: Value | number, value: Value): void {
    const { immediate, operand } = address(base, offset);
    this.lines.push(`(${storageType(value.type)}.store ${immediate} ${operand} ${value.text})`);
  }

  call(name: string, ...args: readonly (Value | number)[]): void {
    this.lines.push(call('i32', name, ...args).text);
  }

  return(value?: Value): void {
    this.lines.push(`(return ${value?.text ?? ''})`);
  }

  when(condition: Value, then: (block: Block) => void, otherwise?: (block: Block) => void): void {
    this.lines.push(`(if ${condition.text} (then`);
    then(this.section());
    this.lines.push(') (else');
    otherwise?.(this.section());
    this.lines.push('))');
  }

  /** Runs the body, and runs it again while the condition that it returns is true. */
  repeat(body: (block: Block) => Value): void {
    this.lines.push('(loop');
    const again = body(this.section());
    this.lines.push(`(br_if 0 ${again.text}))`);
  }

  /** Runs the body for offsets 0, stride, … below `end`, which must be above 0. */
  each(end: Value, stride: number, body: (block: Block, offset: Value) => void): void {
    const offset = this.let(i32(0));
    this.repeat((block) => {
      body(block.section(), offset);
      block.set(offset, offset.add(stride));
      return offset.lt(end);
    });
  }
}

/** An exported function under construction. */
export class Func {
  readonly body: Block;
  readonly params: readonly Value[];
  private readonly locals: Type[];

  constructor(readonly signature: Signature) {
    this.locals = [...signature.params];
    this.params = signature.params.map(local);
    this.body = new Block(this.locals);
  }

  get size(): number {
    return this.locals.length;
  }

  get text(): string {
    const { name, params, result } = this.signature;
    const locals = this.locals.slice(params.length).map(storageType).join(' ');
    const head = `(func $${name} (export "${name}") ${signatureText(this.signature)} (local ${locals})`;
    return `${head}\n${this.body.text}${result ? '\n(unreachable)' : ''})`;
  }
}

/** A function whose signature is known before its body is built. */
export interface Definition extends Signature {
  build(body: Block, ...params: Value[]): void;
}

export function defineFunc(definition: Definition): Func {
  const func = new Func(definition);
  definition.build(func.body, ...func.params);
  return func;
}
