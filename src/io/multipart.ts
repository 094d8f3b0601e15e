// A saved upload. Breakpad in Chromium and older Electron writes its `.dmp` files in this form.
import { checkEntryCount, storedFile, type BundleFile } from './bundle-file';
import { sliceSource, type ByteSource } from './byte-source';
import { LIMITS } from './limits';

const START = /^(--[ -~]{1,80})\r\nContent-Disposition: form-data/i;
const WINDOW_BYTES = 16 * 1024;

interface Form {
  fields: { name: string; value: string }[];
  files: BundleFile[];
}

const boundaryOf = (head: Uint8Array): string | undefined =>
  START.exec(Buffer.from(head).toString('latin1'))?.[1];

export function isMultipart(head: Uint8Array): boolean {
  return boundaryOf(head) !== undefined;
}

export function readMultipart(source: ByteSource): Form {
  const delimiter = `\r\n${boundaryOf(source.read(0, 256))}`;
  const form: Form = { fields: [], files: [] };
  for (let start = delimiter.length - 2; start < source.size;) {
    const end = find(source, delimiter, start);
    const part = sliceSource(source, start, end - start);
    start = end + delimiter.length;
    const headersEnd = find(part, '\r\n\r\n', 0);
    const headers = textOf(part, Math.min(headersEnd, WINDOW_BYTES));
    const [, name] = /; name="([^"]{1,500})"/.exec(headers) ?? [];
    if (name === undefined) continue;
    const [, fileName] = /; filename="([^"]{0,500})"/.exec(headers) ?? [];
    const content = sliceSource(part, headersEnd + 4, part.size);
    if (fileName === undefined) form.fields.push({ name, value: textOf(content, LIMITS.stringBytes) });
    else form.files.push(storedFile(fileName || name, content));
    checkEntryCount(source.name, form.fields.length + form.files.length);
  }
  return form;
}

function textOf(source: ByteSource, length: number): string {
  return Buffer.from(source.read(0, length)).toString();
}

/** The position of `text`, or the end of `source`. */
function find(source: ByteSource, text: string, from: number): number {
  for (let offset = from; offset < source.size; offset += WINDOW_BYTES) {
    const at = Buffer.from(source.read(offset, WINDOW_BYTES + text.length)).indexOf(text, 0, 'latin1');
    if (at >= 0) return offset + at;
  }
  return source.size;
}
