// Writes small PDBs with the records that only Microsoft's tools make. It shares nothing with the reader.
import { Bytes } from '../../support/minidump-builder-bytes';

const PAGE = 512;
const NONE = 0xffff;

export interface CodeSymbol {
  kind: number;
  /** What follows a scope's parent and end, or the whole body of any other record. */
  body: Bytes;
  children?: CodeSymbol[];
}

export interface CompilandSpec {
  /** Its share of section 1, as offsets and sizes. */
  code: [number, number][];
  symbols?: CodeSymbol[];
  subsections?: [kind: number, body: Bytes][];
}

export interface PdbSpec {
  machine?: number;
  stripped?: boolean;
  fastLink?: boolean;
  compilands?: CompilandSpec[];
  types?: Bytes[];
  ids?: Bytes[];
  publics?: [offset: number, name: string][];
  /** By their place in the optional debug header. */
  debugStreams?: Record<number, Bytes>;
}

export const FRAME_PROGRAM = '$T0 $ebp = $eip $T0 4 + ^ = $ebp $T0 ^ = $esp $T0 8 + = $ebx $T0 4 - ^ =';
/** Every built PDB has these strings. Compiland N is `N.obj`, and its files are at checksum offsets 0 and 8. */
const STRINGS = `\0a.cpp\0b.h\x000.OBJ\x001.OBJ\0${FRAME_PROGRAM}\0`;
export const stringOffset = (text: string) => STRINGS.indexOf(`${text}\0`);

export const text = (value: string) => Buffer.from(`${value}\0`);

export function record(kind: number, body: Bytes) {
  const padded = new Bytes().raw(body).align(4);
  return new Bytes().u16(padded.length + 2, kind).raw(padded);
}

export function sectionHeader(rva: number, size: number) {
  return new Bytes().raw('.text\0\0\0').u32(size, rva, size, 0x400, 0, 0, 0, 0x6000_0020);
}

export function procedure(
  name: string,
  offset: number,
  size: number,
  children: CodeSymbol[] = [],
  body = [0, 0],
): CodeSymbol {
  return {
    kind: 0x1110,
    body: new Bytes()
      .u32(0, size, ...body, 0, offset)
      .u16(1)
      .u8(0)
      .raw(text(name)),
    children,
  };
}

export function inlineSite(inlinee: number, annotations: number[], children: CodeSymbol[] = []): CodeSymbol {
  return { kind: 0x114d, body: new Bytes().u32(inlinee).u8(...annotations), children };
}

/** Each block is a file's checksum offset and its rows of code offset and line. */
export function lines(
  offset: number,
  size: number,
  ...blocks: [number, [number, number][]][]
): [number, Bytes] {
  const table = new Bytes().u32(offset).u16(1, 0).u32(size);
  for (const [file, rows] of blocks) table.u32(file, rows.length, 12 + rows.length * 8, ...rows.flat());
  return [0xf2, table];
}

function writeSymbols(symbols: CodeSymbol[], start: number) {
  const bytes = new Bytes();
  for (const { kind, body, children } of symbols) {
    if (!children) {
      bytes.raw(record(kind, body));
      continue;
    }
    const open = (end: number) => record(kind, new Bytes().u32(0, end).raw(body));
    const childrenAt = start + bytes.length + open(0).length;
    const inner = writeSymbols(children, childrenAt);
    bytes
      .raw(open(childrenAt + inner.length))
      .raw(inner)
      .u16(2, kind === 0x114d ? 0x114e : 6);
  }
  return bytes;
}

const concat = (parts: Bytes[]) => parts.reduce((all, part) => all.raw(part), new Bytes());

function typeStream(records: Bytes[] = []) {
  const all = concat(records);
  return new Bytes()
    .u32(20040203, 56, 0x1000, 0x1000 + records.length, all.length)
    .u16(NONE, NONE)
    .padTo(56)
    .raw(all);
}

export function buildPdb(spec: PdbSpec) {
  const streams = [new Bytes(), new Bytes(), typeStream(spec.types), new Bytes(), typeStream(spec.ids)];
  const add = (stream: Bytes) => streams.push(stream) - 1;

  const names = add(new Bytes().u32(0xeffeeffe, 1, STRINGS.length).raw(STRINGS));
  // The age here is ahead of the linker's, as after a source server has indexed the file.
  streams[1].u32(20000404, 0, 5).raw(Buffer.alloc(16, 0xab)).u32(7).raw(text('/names'));
  streams[1].u32(1, 1, 1, 1, 0, 0, names, 0, spec.fastLink ? 0x494e494d : 20140508);

  const compilands = new Bytes();
  const pieces: number[][] = [];
  spec.compilands?.forEach(({ code, symbols = [], subsections = [] }, index) => {
    const stream = new Bytes().u32(4).raw(writeSymbols(symbols, 4));
    const symbolBytes = stream.length;
    const files = new Bytes().u32(stringOffset('a.cpp'), 0, stringOffset('b.h'), 0);
    for (const [kind, body] of [[0xf4, files] as const, ...subsections])
      stream.u32(kind, body.length).raw(body).align(4);
    compilands
      .zeros(34)
      .u16(add(stream))
      .u32(symbolBytes, 0, stream.length - symbolBytes)
      .zeros(16);
    compilands
      .raw(text(`${index}.obj`))
      .raw(text(''))
      .align(4);
    pieces.push(...code.map((piece) => [...piece, index]));
  });
  const contributions = new Bytes().u32(0xeffe0000 + 20140516);
  for (const [offset, size, index] of pieces.sort((a, b) => a[0] - b[0]))
    contributions.u32(1, offset, size, 0x20, index, 0, 0, 0);

  const publicRecords = new Bytes();
  const publics = new Bytes().u32(0, (spec.publics?.length ?? 0) * 4).padTo(28);
  for (const [offset, name] of spec.publics ?? []) {
    publics.u32(publicRecords.length);
    publicRecords.raw(record(0x110e, new Bytes().u32(2, offset).u16(1).raw(text(name))));
  }

  const debugStreams: Record<number, Bytes> = { 5: sectionHeader(0x1000, 0x1000), ...spec.debugStreams };
  const debugHeader = new Bytes().u16(
    ...Array.from({ length: 11 }, (_, at) => (debugStreams[at] ? add(debugStreams[at]) : NONE)),
  );
  streams[3].u32(-1, 19990903, 2).u16(NONE, 0, add(publics), 0, add(publicRecords), 0);
  streams[3].u32(compilands.length, contributions.length, 0, 0, 0, 0, debugHeader.length, 0);
  streams[3]
    .u16(spec.stripped ? 2 : 0, spec.machine ?? 0x8664)
    .u32(0)
    .raw(compilands)
    .raw(contributions)
    .raw(debugHeader);
  return buildMsf(streams);
}

/** Each stream's pages are laid out backwards, so that no read can run on from one into the next. */
export function buildMsf(streams: Bytes[]) {
  const pages: Uint8Array[] = [];
  const place = (stream: Bytes) => {
    const bytes = new Bytes().raw(stream).align(PAGE).done();
    const numbers = [];
    for (let at = bytes.length - PAGE; at >= 0; at -= PAGE)
      numbers.unshift(pages.push(bytes.subarray(at, at + PAGE)));
    return new Bytes().u32(...numbers);
  };
  const directory = new Bytes()
    .u32(streams.length, ...streams.map(({ length }) => length || -1))
    .raw(concat(streams.map(place)));
  const root = place(place(directory));
  const header = new Bytes()
    .raw('Microsoft C/C++ MSF 7.00\r\n\x1aDS\0\0\0')
    .u32(PAGE, 1, pages.length + 1, directory.length, 0);
  return Buffer.concat([header.raw(root).padTo(PAGE).done(), ...pages]);
}
