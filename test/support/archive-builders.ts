// Writes tar archives, zstd frames and forms, with no tool.
import { Bytes } from './minidump-builder-bytes';

export function tarOf(files: Record<string, Uint8Array>) {
  const tar = new Bytes();
  const add = (name: string, kind: string, content: Uint8Array) => {
    const header = new Bytes()
      .raw(name.slice(0, 99))
      .padTo(124)
      .raw(content.length.toString(8).padStart(11, '0'));
    tar.raw(header.padTo(156).raw(kind).padTo(257).raw('ustar  \0').padTo(512)).raw(content).align(512);
  };
  for (const [name, content] of Object.entries(files)) {
    if (name.length > 99) add('long name', 'L', Buffer.from(name));
    add(name, '0', content);
  }
  return tar.zeros(1024).done();
}

const BLOCK_BYTES = 128 * 1024;

/** One frame of stored blocks, and of runs of zeros, which take 4 bytes for each `runBytes`. */
export function zstdOf(
  parts: (Uint8Array | { zeros: number })[],
  { windowBits = 17, runBytes = BLOCK_BYTES } = {},
) {
  const header = (type: number, size: number) => new Bytes().integers(3, [(size << 3) | (type << 1)]);
  const runs = (size: number, count: number) => Buffer.alloc(4 * count, header(1, size).u8(0).done());
  const frame = new Bytes().u32(0xfd2fb528).u8(0, (windowBits - 10) << 3);
  for (const part of parts) {
    if ('zeros' in part)
      frame.raw(runs(runBytes, Math.floor(part.zeros / runBytes))).raw(runs(part.zeros % runBytes, 1));
    else frame.raw(header(0, part.length)).raw(part);
  }
  return frame.u8(1, 0, 0).done();
}

export const FORM_TYPE = 'multipart/form-data; boundary=edge';

export function multipartOf(fields: Record<string, string>, files: Record<string, Uint8Array>) {
  const form = new Bytes();
  for (const [name, content] of Object.entries({ ...fields, ...files })) {
    const fileName = name in files ? `; filename="${name}"` : '';
    form
      .raw(`--edge\r\nContent-Disposition: form-data; name="${name}"${fileName}\r\n\r\n`)
      .raw(content)
      .raw('\r\n');
  }
  return form.raw('--edge--\r\n').done();
}
