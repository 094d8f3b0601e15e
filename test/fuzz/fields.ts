// Learns a format's structure from the parser itself: each number that it reads from a seed is a field to change.

export interface Field {
  at: number;
  size: number;
  bigEndian: boolean;
}

const GETTERS = { Uint8: 1, Int8: 1, Uint16: 2, Int16: 2, Uint32: 4, Int32: 4, BigUint64: 8, BigInt64: 8 };
const CONTEXT_BYTES = 24;
const MOST_SEARCHES = 20_000;

/** `input` must have a buffer of its own. */
export async function fieldsReadBy(input: Buffer, run: () => Promise<unknown>) {
  const fields = new Map<number, Field>();
  let searches = 0;
  // Parsers also read from copies, such as a PDB's joined pages, which are found again by content.
  const placeOf = (view: DataView, at: number) => {
    if (view.buffer === input.buffer) return view.byteOffset + at;
    const length = Math.min(CONTEXT_BYTES, view.buffer.byteLength - view.byteOffset - at);
    return length >= 8 && searches++ < MOST_SEARCHES
      ? input.indexOf(Buffer.from(view.buffer, view.byteOffset + at, length))
      : -1;
  };
  const originals = Object.entries(GETTERS).map(([type, size]) => {
    const original = DataView.prototype[`get${type}`];
    DataView.prototype[`get${type}`] = function (offset: number, littleEndian?: boolean) {
      const value = original.call(this, offset, littleEndian);
      const at = placeOf(this, offset);
      if (at >= 0) fields.set(at, { at, size, bigEndian: !littleEndian });
      return value;
    };
    return [`get${type}`, original];
  });
  try {
    await run();
  } finally {
    Object.assign(DataView.prototype, Object.fromEntries(originals));
  }
  return [...fields.values()];
}
