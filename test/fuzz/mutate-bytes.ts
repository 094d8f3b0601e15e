// Changes to binary files: counts, sizes and offsets at their boundaries, references that go round, cuts and splices.
import type { Field } from './fields';
import type { Random } from './random';

export function mutateBytes(parent: Buffer, fields: Field[], other: Buffer, random: Random) {
  const bytes = Buffer.from(parent);
  const anyField = (): Field => {
    if (fields.length > 0 && random.below(5) > 0) return random.pick(fields);
    // Much of a small file is padding, and what is read by index has no known fields.
    let at = random.below(bytes.length);
    for (let tries = 0; tries < 20 && bytes[at] === 0; tries++) at = random.below(bytes.length);
    return { at, size: random.pick([1, 1, 2, 4, 4, 8]), bigEndian: false };
  };
  const read = ({ at, size, bigEndian }: Field) => {
    const part = [...bytes.subarray(at, at + size)];
    return (bigEndian ? part : part.reverse()).reduce((sum, byte) => sum * 256n + BigInt(byte), 0n);
  };
  const write = ({ at, size, bigEndian }: Field, value: bigint | number) => {
    for (let index = 0; index < size; index++) {
      bytes[at + (bigEndian ? size - 1 - index : index)] = Number(
        BigInt.asUintN(8, BigInt(value) >> BigInt(8 * index)),
      );
    }
  };
  const near = (field: Field) =>
    random.pick(fields.filter(({ at }) => Math.abs(at - field.at) < 200)) ?? field;

  const changes: ((field: Field) => unknown)[] = [
    (field) => write(field, random.pick([0, 1, 2, -1, -2, -8])),
    (field) => write(field, (1n << BigInt(8 * field.size - 1)) - BigInt(random.below(2))),
    (field) => write(field, (1n << BigInt(random.below(8 * field.size))) - BigInt(random.below(2))),
    (field) => write(field, read(field) + BigInt(random.pick([-1, 1]) * random.scale(64))),
    (field) => write(field, read(field) ^ (1n << BigInt(random.below(8 * field.size)))),
    (field) => write(field, random.below(field.size === 1 ? 256 : 64)),
    (field) => write(field, bytes.length - random.below(9)),
    // A reference to itself, to a neighbour or to what another field refers to makes cycles and shared records.
    (field) => write(field, field.at - random.below(16)),
    (field) => write(field, near(field).at),
    (field) => write(field, read(near(field))),
    (field) => write(field, read(anyField())),
    // A long LEB128 number, or a run of one operation.
    ({ at }) => bytes.subarray(at, at + random.scale(12)).fill(random.pick([0xff, 0x80, 0, bytes[at] ?? 0])),
    ({ at }) => bytes.subarray(anyField().at).subarray(0, random.scale(64)).copy(bytes.subarray(at)),
    ({ at }) =>
      other
        .subarray(random.pick([at, random.below(other.length)]))
        .subarray(0, random.scale(512))
        .copy(bytes.subarray(at)),
  ];
  for (let left = random.scale(8); left > 0; left--) random.pick(changes)(anyField());

  const { at } = anyField();
  switch (random.below(30)) {
    case 0:
      return bytes.subarray(0, at + random.below(4));
    case 1:
      return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + random.scale(64))]);
    case 2:
      return Buffer.concat([bytes.subarray(0, at + random.scale(64)), bytes.subarray(at)]);
    default:
      return bytes;
  }
}
