import { bytesToHex, hexToBytes } from './hex';

const HYPHENATED = /^([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?:-([0-9a-f]{1,8}))?$/i;
const BREAKPAD = /^([0-9a-f]{32})-?([0-9a-f]{0,8})$/i;
const PDB_20 = /^([0-9a-f]{8})-?([0-9a-f]{1,8})$/i;

/**
 * What ties a module to its symbols: a GUID, or PDB 2.0's 32-bit signature, and an age.
 * It is plain data, so it survives `postMessage`; the functions of the same name work on it.
 */
export interface DebugId {
  /** Lower-case hex in printed order: 32 digits, or 8 for PDB 2.0. */
  readonly signature: string;
  readonly age: number;
}

export const DebugId = {
  /** Reads the hyphenated or the Breakpad spelling, in either letter case. */
  parse(text: string): DebugId | undefined {
    const bare = text.trim().replace(/^\{([^}]*)\}/, '$1');
    const [, signature, age] = HYPHENATED.exec(bare) ?? BREAKPAD.exec(bare) ?? PDB_20.exec(bare) ?? [];
    if (signature === undefined) return undefined;
    return { signature: signature.replaceAll('-', '').toLowerCase(), age: age ? parseInt(age, 16) : 0 };
  },

  /** From a Windows GUID, whose first three fields are stored little-endian. */
  fromGuid(bytes: Uint8Array, age: number): DebugId {
    const printed = new Uint8Array(16);
    printed.set(bytes.subarray(0, 16));
    printed.subarray(0, 4).reverse();
    printed.subarray(4, 6).reverse();
    printed.subarray(6, 8).reverse();
    return { signature: bytesToHex(printed), age };
  },

  /** From a Mach-O `LC_UUID`, which is stored in printed order. */
  fromUuid(bytes: Uint8Array): DebugId {
    return { signature: bytesToHex(bytes.subarray(0, 16)), age: 0 };
  },

  /** From an ELF build id, as bytes or hex: Breakpad reads its first 16 bytes as a GUID. */
  fromBuildId(buildId: Uint8Array | string): DebugId {
    return DebugId.fromGuid(typeof buildId === 'string' ? hexToBytes(buildId) : buildId, 0);
  },

  fromPdb20(signature: number, age: number): DebugId {
    return { signature: signature.toString(16).padStart(8, '0'), age };
  },

  /** `3249d99d-0c40-4931-8610-f4e4fb0b6936-1`; a GUID's age is left out when it is 0. */
  toHyphenated({ signature, age }: DebugId): string {
    if (signature.length === 8) return `${signature}-${age.toString(16)}`;
    const guid = signature.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    return age === 0 ? guid : `${guid}-${age.toString(16)}`;
  },

  /** `3249D99D0C4049318610F4E4FB0B69361`, as in `.sym` files and symbol stores. */
  toBreakpad({ signature, age }: DebugId): string {
    return signature.toUpperCase() + age.toString(16);
  },

  equals(a: DebugId | undefined, b: DebugId | undefined): boolean {
    return a !== undefined && a.signature === b?.signature && a.age === b.age;
  },

  /** Writers put zeros where they know no id; such an id matches nothing. */
  isNil({ signature }: DebugId): boolean {
    return /^0+$/.test(signature);
  },
};
