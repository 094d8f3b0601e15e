// With /DEBUGTYPE:PDATA, the linker copies an executable's `.pdata` and `.xdata` into its PDB.
import { ByteReader } from '../../io/byte-reader';
import { sliceSource, type ByteSource } from '../../io/byte-source';
import { FunctionTable } from '../pe/function-table';
import type { DbiStream } from './dbi';

const BLOB_VERSION = 1;
const HEADER_BYTES = 16;

export function savedFunctionTable(dbi: DbiStream): FunctionTable | undefined {
  if (dbi.cpu !== 'amd64' && dbi.cpu !== 'arm64') return undefined;
  const pdata = readBlob(dbi.debugStream('pdata'));
  const xdata = readBlob(dbi.debugStream('xdata'));
  if (!pdata || !xdata) return undefined;
  // The image as far as it is here: `.xdata` at its address, and nothing around it.
  return new FunctionTable(dbi.cpu, pdata.bytes, {
    name: xdata.bytes.name,
    size: xdata.rva + xdata.bytes.size,
    read: (rva, length) => (rva < xdata.rva ? new Uint8Array() : xdata.bytes.read(rva - xdata.rva, length)),
  });
}

function readBlob(stream: ByteSource): { rva: number; bytes: ByteSource } | undefined {
  if (stream.size < HEADER_BYTES) return undefined;
  const header = ByteReader.at(stream, 0, HEADER_BYTES, 'the copy of the unwind data');
  if (header.u32() !== BLOB_VERSION) return undefined;
  return { bytes: sliceSource(stream, header.u32(), header.u32()), rva: header.u32() };
}
