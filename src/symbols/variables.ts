// Variables and their types, in the same terms for every symbol format. Types refer to each other lazily.
import type { Cpu, Registers } from '../model/cpu';
import type { ProcessMemory } from '../model/memory';

export interface SymbolVariable {
  name: string;
  kind: 'argument' | 'local';
  /** The frame tells the length of a variable-length array. */
  type(frame?: VariableFrame): DataType;
  locate(frame: VariableFrame): Storage;
}

/** The physical frame that holds a variable. */
export interface VariableFrame {
  readonly cpu: Cpu;
  /** Only those that unwinding recovered. */
  readonly registers: Readonly<Registers>;
  /** As `Thread.floatRegisters`; in a thread's innermost frame only. */
  readonly floatRegisters?: readonly bigint[];
  /** The canonical frame address: the caller's stack pointer, where unwind data gave it. */
  readonly cfa: bigint | undefined;
  readonly memory: ProcessMemory;
  readonly moduleBase: bigint;
  /** The frame that called this one, if it is certain and in the same module. */
  caller?(): VariableFrame | undefined;
}

export type Storage =
  /** `mayBeUnset`: the frame stopped on the very line that declares the variable. */
  | { kind: 'memory'; address: bigint; mayBeUnset?: boolean }
  /** A register's content or a computed value, little-endian. An undefined byte is a piece that is lost. */
  | { kind: 'bytes'; bytes: readonly (number | undefined)[] }
  /** A pointer or reference that was optimised out, although what it leads to is known. */
  | { kind: 'implicit pointer'; target: Storage }
  | { kind: 'unavailable'; reason: Unavailable };

export type Unavailable =
  'optimised out' | 'register not recovered' | 'not in the dump' | 'not yet initialised' | 'cannot be read';

export type DataType = TypeShape & {
  /** As the source spells it, with typedefs and qualifiers: `const Account *`. */
  name: string;
  /** In bytes; absent for a type that is only declared. */
  size?: number;
};

type TypeShape =
  | { kind: 'integer' | 'character'; signed: boolean }
  | { kind: 'boolean' | 'function' | 'opaque' }
  /** On x86, a `long double` of over 8 bytes has the x87's format. */
  | { kind: 'float'; isLongDouble?: boolean }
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
  /** For a virtual base: where its offset is kept, in bytes from where the object's vtable pointer leads. */
  vtableSlot?: number;
  /** For a case of a Rust enum: it is there while `tag` has this value. One without a value takes the rest. */
  variant?: { tag: Member; value: bigint | undefined };
  /** For a bit field: its lowest bit, counted from the lowest bit of the byte at `offset`, and its width. */
  bits?: { offset: number; size: number };
  type(): DataType;
}
