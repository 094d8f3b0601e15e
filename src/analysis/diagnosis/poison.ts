// Allocators and compilers fill memory with known patterns, so a pointer that was read from such memory shows it.

interface Poison {
  state: 'freed' | 'uninitialised';
  pattern: number;
  writer: string;
}

const POISONS: Poison[] = [
  { state: 'freed', pattern: 0xdddddddd, writer: "Microsoft's debug C runtime" },
  { state: 'freed', pattern: 0xfeeefeee, writer: 'The Windows debug heap' },
  { state: 'freed', pattern: 0xf0f0f0f0, writer: 'The Windows page heap' },
  { state: 'freed', pattern: 0xe5e5e5e5, writer: 'mozjemalloc' },
  { state: 'freed', pattern: 0x5a5a5a5a, writer: 'jemalloc' },
  { state: 'freed', pattern: 0xefefefef, writer: "PartitionAlloc, or Android's malloc debug," },
  { state: 'freed', pattern: 0xdfdfdfdf, writer: 'mimalloc' },
  { state: 'freed', pattern: 0x55555555, writer: "Apple's MallocScribble" },
  { state: 'freed', pattern: 0x6b6b6b6b, writer: "Linux's slab allocator" },
  { state: 'freed', pattern: 0xdeadbeef, writer: 'Many a debug allocator' },
  { state: 'uninitialised', pattern: 0xcccccccc, writer: "MSVC's run-time check" },
  { state: 'uninitialised', pattern: 0xcdcdcdcd, writer: "Microsoft's debug C runtime" },
  { state: 'uninitialised', pattern: 0xbaadf00d, writer: 'The Windows debug heap' },
  { state: 'uninitialised', pattern: 0xbebebebe, writer: 'AddressSanitizer' },
  { state: 'uninitialised', pattern: 0xaaaaaaaa, writer: "Clang's -ftrivial-auto-var-init" },
];

/** The address may be that of a field, some way into the object that the pointer should have led to. */
const FIELD_REACH = 4096n;

export function poisonNear(address: bigint, pointerSize: 4 | 8): Poison | undefined {
  return POISONS.find(({ pattern }) => {
    const filled = BigInt(pattern) * (pointerSize === 8 ? 0x1_0000_0001n : 1n);
    return address > filled - FIELD_REACH && address < filled + FIELD_REACH;
  });
}
