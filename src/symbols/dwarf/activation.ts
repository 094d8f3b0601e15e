// One call of a function in the crashed process, and where its variables are.
import { FormatError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { toLittleEndian } from '../../io/little-endian';
import { CPUS } from '../../model/cpu';
import type { Storage, Unavailable, VariableFrame } from '../variables';
import { argumentOf, callSiteAt, callsOnly, entryAddress, targetOf } from './call-sites';
import { AT } from './constants';
import type { Definitions } from './definitions';
import type { Entry } from './entry';
import type { ExpressionContext } from './expression';
import { evaluateLocation, evaluateNumber, registerOf, type LocationContext } from './location';
import { expressionAt } from './location-lists';
import { unavailable } from './pieces';
import type { TypeReader } from './types';

/** What variables need from the rest of the DWARF. Addresses are as linked. */
export interface Program {
  /** Undefined for an object file. */
  loadAddress: number | undefined;
  types: TypeReader;
  definitions: Definitions;
  functionAt(address: number): Entry | undefined;
  symbolAt(address: number): string | undefined;
}

/** An instruction and the function that holds it. */
export interface CodePoint {
  program: Program;
  holder: Entry;
  address: number;
}

const WIDEST_CONSTANT = 16;
const X86_RETURNS = [0xc2, 0xc3];

export class Activation implements LocationContext {
  readonly machine: ExpressionContext;

  constructor(
    private readonly point: CodePoint,
    private readonly frame: VariableFrame,
    /** Shared with the callers that are asked on the way. */
    private readonly spent = { steps: 0, depth: 0 },
  ) {
    const { loadAddress } = point.program;
    const loadBias = loadAddress === undefined ? undefined : frame.moduleBase - BigInt(loadAddress);
    this.machine = { ...frame, loadBias };
  }

  step(): void {
    if (++this.spent.steps > LIMITS.expressionSteps)
      throw new FormatError(`a DWARF expression runs for over ${LIMITS.expressionSteps} steps`);
  }

  locate(variable: Entry): Storage {
    const holder = variable.holderOf(AT.location, AT.const_value);
    if (!holder) return unavailable('optimised out');
    if (!holder.has(AT.location)) return constantOf(holder);
    const expression = expressionAt(holder, AT.location, this.point.address);
    return this.nested(() => evaluateLocation(expression, holder.unit, this)) ?? unavailable('optimised out');
  }

  /** The number that an attribute's expression gives. */
  compute(entry: Entry, name: number): bigint | Unavailable {
    const expression = expressionAt(entry, name, this.point.address);
    return this.nested(() => evaluateNumber(expression, entry.unit, this)) ?? 'optimised out';
  }

  cfa(): bigint | Unavailable {
    return this.frame.cfa ?? 'register not recovered';
  }

  frameBase(): bigint | Unavailable {
    const { holder } = this.point;
    const base = this.compute(holder, AT.frame_base);
    const expression = holder.bytes(AT.frame_base);
    if (typeof base === 'string' || !expression?.length || registerOf(expression) === undefined) return base;
    // Clang names one register for the whole function, also for where it holds the caller's value.
    return base > (this.frame.cfa ?? base) || this.isReturning() ? 'register not recovered' : base;
  }

  passed(place: number | Entry): bigint | Unavailable {
    const { program, holder } = this.point;
    const { loadBias, cpu } = this.machine;
    const frame = this.frame.caller?.();
    const returnsTo = frame?.registers[CPUS[cpu].instructionPointer];
    if (!frame || returnsTo === undefined || loadBias === undefined) return 'optimised out';
    const address = Number(returnsTo - loadBias) - 1;
    const calling = program.functionAt(address);
    const site = calling && callSiteAt(calling, address + 1);
    const argument = site && argumentOf(site, place);
    if (!argument) return 'optimised out';

    const caller = new Activation({ program, holder: calling, address }, frame, this.spent);
    const target = targetOf(site);
    const called = target === undefined ? undefined : caller.compute(site, target);
    const isTarget = typeof called === 'bigint' && Number(called - loadBias) === entryAddress(holder);
    if (!callsOnly(site, this.point, isTarget)) return 'optimised out';
    const value = caller.compute(
      argument,
      argument.has(AT.call_value) ? AT.call_value : AT.GNU_call_site_value,
    );
    return typeof value === 'string' ? 'optimised out' : value;
  }

  /** A smashed stack faults at the `ret`, when the frame has been taken down. */
  private isReturning(): boolean {
    const { cpu, registers, memory } = this.frame;
    const traits = CPUS[cpu];
    const instruction = registers[traits.instructionPointer];
    if (traits.linkRegister || instruction === undefined) return false;
    const isInterrupted = Number(instruction - (this.machine.loadBias ?? 0n)) === this.point.address;
    return isInterrupted && X86_RETURNS.includes(memory.read(instruction, 1)[0] ?? 0);
  }

  /** Expressions refer to each other, through a recursion as deep as the stack. */
  private nested<Result>(evaluate: () => Result): Result | undefined {
    if (this.spent.depth >= LIMITS.nesting) return undefined;
    this.spent.depth++;
    const result = evaluate();
    this.spent.depth--;
    return result;
  }
}

function constantOf(variable: Entry): Storage {
  const number = variable.bigint(AT.const_value);
  if (number !== undefined) return { kind: 'bytes', bytes: toLittleEndian(number, WIDEST_CONSTANT) };
  const text = variable.string(AT.const_value);
  const bytes = text === undefined ? variable.bytes(AT.const_value) : new TextEncoder().encode(`${text}\0`);
  return bytes ? { kind: 'bytes', bytes: [...bytes] } : unavailable('cannot be read');
}
