/** A mask from a vector comparison has its operands' type: each lane is all ones or all zeros. */
export type Type = 'i32' | 'i64' | 'f64' | 'f64x2' | 'i64x2';

export type Input = Value | number | bigint;

export const isVector = (type: Type): boolean => type.endsWith('x2');
export const storageType = (type: Type): string => (isVector(type) ? 'v128' : type);

function floatText(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (Math.abs(value) === Infinity) return value > 0 ? 'inf' : '-inf';
  return Object.is(value, -0) ? '-0' : String(value);
}

export function literal(type: Type, value: Input): Value {
  if (value instanceof Value) return value;
  const text = type.startsWith('f') ? floatText(Number(value)) : String(value);
  return new Value(type, isVector(type) ? `(v128.const ${type} ${text} ${text})` : `(${type}.const ${text})`);
}

export const i32 = (value: Input): Value => literal('i32', value);
export const pair = (value: Input): Value => literal('f64x2', value);

/** A typed WebAssembly expression, as folded text. Only numbers and our own names ever enter it. */
export class Value {
  constructor(
    readonly type: Type,
    readonly text: string,
  ) {}

  /** Any instruction of this value's type. */
  op(name: string, ...others: readonly Input[]): Value {
    return this.instruction(this.type, `${this.type}.${name}`, others);
  }

  /** Any one-operand instruction that changes the type. */
  convert(type: Type, instruction: string): Value {
    return this.instruction(type, instruction, []);
  }

  private instruction(type: Type, name: string, others: readonly Input[]): Value {
    const operands = others.map((other) => ` ${literal(this.type, other).text}`).join('');
    return new Value(type, `(${name} ${this.text}${operands})`);
  }

  private compare(name: string, other: Input): Value {
    const signed = this.type.startsWith('i') && name !== 'eq' && name !== 'ne' ? '_s' : '';
    return this.instruction(isVector(this.type) ? this.type : 'i32', `${this.type}.${name}${signed}`, [other]);
  }

  private bitwise(name: string, ...others: readonly Input[]): Value {
    return this.instruction(this.type, `${storageType(this.type)}.${name}`, others);
  }

  add(other: Input): Value {
    return this.op('add', other);
  }
  sub(other: Input): Value {
    return this.op('sub', other);
  }
  mul(other: Input): Value {
    return this.op('mul', other);
  }
  div(other: Input): Value {
    return this.op('div', other);
  }
  /** `other - this`. */
  from(other: Input): Value {
    return literal(this.type, other).sub(this);
  }
  /** `other / this`. */
  into(other: Input): Value {
    return literal(this.type, other).div(this);
  }
  /** The lesser lane. If either is NaN, this one. */
  atMost(other: Input): Value {
    return this.op('pmin', other);
  }
  /** The greater lane. If either is NaN, this one. */
  atLeast(other: Input): Value {
    return this.op('pmax', other);
  }
  neg(): Value {
    return this.op('neg');
  }
  abs(): Value {
    return this.op('abs');
  }
  sqrt(): Value {
    return this.op('sqrt');
  }
  floor(): Value {
    return this.op('floor');
  }
  lt(other: Input): Value {
    return this.compare('lt', other);
  }
  le(other: Input): Value {
    return this.compare('le', other);
  }
  gt(other: Input): Value {
    return this.compare('gt', other);
  }
  ge(other: Input): Value {
    return this.compare('ge', other);
  }
  eq(other: Input): Value {
    return this.compare('eq', other);
  }
  ne(other: Input): Value {
    return this.compare('ne', other);
  }
  and(other: Input): Value {
    return this.bitwise('and', other);
  }
  or(other: Input): Value {
    return this.bitwise('or', other);
  }
  xor(other: Input): Value {
    return this.bitwise('xor', other);
  }
  andNot(other: Input): Value {
    return this.bitwise('andnot', other);
  }
  not(): Value {
    return isVector(this.type) ? this.bitwise('not') : this.op('eqz');
  }
  shl(bits: number): Value {
    return this.op('shl', isVector(this.type) ? i32(bits) : bits);
  }
  shr(bits: number): Value {
    return this.op('shr_u', isVector(this.type) ? i32(bits) : bits);
  }

  /** The same 128 bits, read as integers. */
  asBits(): Value {
    return new Value('i64x2', this.text);
  }
  asFloats(): Value {
    return new Value('f64x2', this.text);
  }
  /** Whether any lane of a mask is set. */
  any(): Value {
    return this.convert('i32', 'v128.any_true');
  }
  /** A mask as two bits. */
  laneBits(): Value {
    return this.convert('i32', 'i64x2.bitmask');
  }
  lane(index: number): Value {
    return this.convert(this.type.slice(0, 3) as Type, `${this.type}.extract_lane ${index}`);
  }
  replaceLane(index: number, value: Value): Value {
    return this.op(`replace_lane ${index}`, value);
  }
  splat(): Value {
    return this.convert(`${this.type}x2` as Type, `${this.type}x2.splat`);
  }

  /** `yes` where this mask or condition is set, and `no` elsewhere. */
  select(yes: Input, no: Input): Value {
    const type = [yes, no, this].find((each) => each instanceof Value)?.type as Type;
    const name = isVector(this.type) ? 'v128.bitselect' : 'select';
    return new Value(type, `(${name} ${literal(type, yes).text} ${literal(type, no).text} ${this.text})`);
  }
}

/** The operands of a memory instruction at `base + offset`. A constant part goes into the instruction. */
export function address(base: Value | number, offset: Value | number): { immediate: string; operand: string } {
  if (typeof offset === 'number') return { immediate: `offset=${offset}`, operand: i32(base).text };
  return typeof base === 'number' ? address(offset, base) : address(base.add(offset), 0);
}

export function load(type: Type, base: Value | number, offset: Value | number = 0): Value {
  const { immediate, operand } = address(base, offset);
  return new Value(type, `(${storageType(type)}.load ${immediate} ${operand})`);
}

/** One number from memory, in both lanes. */
export function loadBoth(base: Value | number, offset: Value | number = 0): Value {
  const { immediate, operand } = address(base, offset);
  return new Value('f64x2', `(v128.load64_splat ${immediate} ${operand})`);
}

/** Two numbers from separate places. */
export function loadLanes(base: Value | number, offsets: readonly Value[]): Value {
  const { immediate, operand } = address(base, offsets[1]);
  return new Value('f64x2', `(v128.load64_lane ${immediate} 1 ${operand} ${loadBoth(base, offsets[0]).text})`);
}

export function call(type: Type, name: string, ...args: readonly (Value | number)[]): Value {
  return new Value(type, `(call $${name} ${args.map((arg) => i32(arg).text).join(' ')})`);
}
