// Variables and their types, in the same terms for every symbol format. Types refer to each other lazily.
import type { Cpu, Registers } from '../model/cpu';
import type { ProcessMemory } from '../model/memory';

export interface SymbolVariable {
  name: string;
  kind: 'argument' | 'local';
  type(): DataType;
  locate(frame: VariableFrame): Storage;
}

/** The physical frame that holds a variable. */
export interface VariableFrame {
  readonly cpu: Cpu;
  /** Only those that unwinding recovered. */
  readonly registers: Readonly<Registers>;
  /** The canonical frame address: the caller's stack pointer, where unwind data gave it. */
  readonly cfa: bigint | undefined;
  readonly memory: ProcessMemory;
  readonly moduleBase: bigint;
}

export type Storage =
  | { kind: 'memory'; address: bigint }
  /** A register's content or a computed value, little-endian. An undefined byte is a piece that is lost. */
  | { kind: 'bytes'; bytes: readonly (number | undefined)[] }
  | { kind: 'unavailable'; reason: Unavailable };

export type Unavailable = 'optimised out' | 'register not recovered' | 'not in the dump' | 'cannot be read';

export type DataType = TypeShape & {
  /** As the source spells it, with typedefs and qualifiers: `const Account *`. */
  name: string;
  /** In bytes; absent for a type that is only declared. */
  size?: number;
};

type TypeShape =
  | { kind: 'integer' | 'character'; signed: boolean }
  | { kind: 'boolean' | 'float' | 'function' | 'opaque' }
  | { kind: 'enum'; signed: boolean; enumerators(): Enumerator[] }
  /** The target of `void *` is undefined. */
  | { kind: 'pointer' | 'reference'; target(): DataType | undefined }
  | { kind: 'array'; count: number | undefined; element(): DataType }
  /** A struct, class or union. `definedName` is its own qualified name, behind any typedef. */
  | { kind: 'record'; definedName: string; members(): Member[] };

export interface Enumerator {
  name: string;
  value: bigint;
}

export interface Member {
  /** Empty for an anonymous struct or union; a base class has the name of its type. */
  name: string;
  isBase?: boolean;
  /** In bytes from the start of the record. Undefined where it varies, as for a virtual base. */
  offset: number | undefined;
  /** For a bit field: its lowest bit, counted from the lowest bit of the byte at `offset`, and its width. */
  bits?: { offset: number; size: number };
  type(): DataType;
}
