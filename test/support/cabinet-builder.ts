// Writes cabinets of one file. Its LZX is valid but naive: flat codes, and every kind of block in turn.
import { deflateRawSync } from 'node:zlib';

const FRAME = 32768;

export function cabinetOf(name: string, content: Uint8Array, method: 'stored' | 'mszip' | 'lzx' = 'mszip') {
  const data = Buffer.from(content);
  const frames = Array.from({ length: Math.ceil(data.length / FRAME) }, (_, index) =>
    data.subarray(index * FRAME, (index + 1) * FRAME),
  );
  const msZip = (frame: Buffer, index: number) =>
    Buffer.concat([Buffer.from('CK'), deflateRawSync(frame, { dictionary: frames[index - 1] })]);
  const packed = method === 'lzx' ? lzxFrames(data) : method === 'mszip' ? frames.map(msZip) : frames;
  const blocks = packed.map((bytes, index) =>
    Buffer.concat([u32(0), u16(bytes.length, frames[index].length), bytes]),
  );
  const file = Buffer.concat([u32(data.length, 0), u16(0, 0x21, 0, 0), Buffer.from(`${name}\0`)]);
  const body = Buffer.concat(blocks);
  const type = { stored: 0, mszip: 1, lzx: 0x1003 }[method];
  const header = [
    Buffer.from('MSCF'),
    u32(0, 44 + file.length + body.length, 0, 44, 0),
    u16(0x103, 1, 1, 0, 0, 0),
  ];
  return Buffer.concat([...header, u32(44 + file.length), u16(blocks.length, type), file, body]);
}

const u16 = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

const TRANSLATION_SIZE = 12_000_000;
const SLOT_BITS = Array.from({ length: 32 }, (_, slot) => (slot < 4 ? 0 : Math.floor((slot - 2) / 2)));
const SLOT_STARTS = SLOT_BITS.map((_, slot) =>
  SLOT_BITS.slice(0, slot).reduce((sum, bits) => sum + 2 ** bits, 0),
);

/** A 64 KB window has 512 main symbols, so each code is the symbol in 9 bits. */
function lzxFrames(original: Buffer) {
  const data = withAbsoluteCalls(original);
  const frames: Buffer[] = [];
  let bits = '';
  const put = (value: number, count: number) =>
    void (count && (bits += value.toString(2).padStart(count, '0')));
  const putBytes = (bytes: Buffer) => {
    const padded = Buffer.concat([bytes, Buffer.alloc(bytes.length % 2)]);
    for (let at = 0; at < padded.length; at += 2) put(padded.readUInt16LE(at), 16);
  };
  // The pretree gives 0 to 11 four bits and 12 to 19 five.
  const putLengths = (differences: number[]) => {
    for (let symbol = 0; symbol < 20; symbol++) put(symbol < 12 ? 4 : 5, 4);
    for (const symbol of differences) put(symbol < 12 ? symbol : symbol + 12, symbol < 12 ? 4 : 5);
  };
  const recent = [1, 1, 1];
  const lastSeen = new Map<number, number>();
  put(1, 1);
  put(TRANSLATION_SIZE, 32);

  for (let at = 0, block = 0; at < data.length; block++) {
    const end = Math.min(at + 9_001, data.length, (Math.floor(at / FRAME) + 1) * FRAME);
    const type = (block % 3) + 1;
    put(type, 3);
    put(end - at, 24);
    if (type === 3) {
      put(0, 16 - (bits.length % 16));
      putBytes(Buffer.concat([u32(...recent), data.subarray(at, end)]));
      at = end;
    } else {
      if (type === 2) for (let symbol = 0; symbol < 8; symbol++) put(3, 3);
      const difference = (length: number) => (block === 0 ? 17 - length : 0);
      putLengths(Array(256).fill(difference(9)));
      putLengths(Array(256).fill(difference(9)));
      putLengths(Array.from({ length: 249 }, (_, symbol) => difference(symbol < 7 ? 7 : 8)));
    }
    while (at < end) {
      const key = at + 3 <= data.length ? data.readUIntLE(at, 3) : -1;
      const offset = at - (lastSeen.get(key) ?? -Infinity);
      lastSeen.set(key, at);
      let length = 0;
      while (
        offset < 65000 &&
        length < 257 &&
        at + length < end &&
        data[at + length] === data[at + length - offset]
      )
        length++;
      if (length < 3) {
        put(data[at++], 9);
        continue;
      }
      const slot = recent.includes(offset)
        ? recent.indexOf(offset)
        : SLOT_STARTS.findLastIndex((start) => start <= offset + 2);
      put(256 + slot * 8 + Math.min(length - 2, 7), 9);
      if (length >= 16) put(length - 2, 8);
      else if (length >= 9) put(length - 9, 7);
      if (slot < 3) [recent[0], recent[slot]] = [offset, recent[0]];
      else {
        put(offset + 2 - SLOT_STARTS[slot], SLOT_BITS[slot]);
        recent.splice(0, 3, offset, recent[0], recent[1]);
      }
      at += length;
    }
    if (at % FRAME === 0 || at === data.length) {
      frames.push(u16(...bits.match(/.{1,16}/g)!.map((word) => parseInt(word.padEnd(16, '0'), 2))));
      bits = '';
    }
  }
  return frames;
}

function withAbsoluteCalls(original: Buffer) {
  const data = Buffer.from(original);
  for (let frame = 0; frame < data.length; frame += FRAME) {
    for (let at = frame; at < Math.min(frame + FRAME, data.length) - 10; at++) {
      if (data[at] !== 0xe8) continue;
      const relative = data.readInt32LE(at + 1);
      if (relative >= -at && relative < TRANSLATION_SIZE) {
        data.writeInt32LE(
          relative < TRANSLATION_SIZE - at ? relative + at : relative - TRANSLATION_SIZE,
          at + 1,
        );
      }
      at += 4;
    }
  }
  return data;
}
