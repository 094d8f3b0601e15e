// A .sym of any size: a real one, with its records repeated at addresses beyond the module's end.
import fs from 'node:fs';
import path from 'node:path';

const COPY_DISTANCE = 0x400_0000;
const ADDRESS = /^((?:FUNC|PUBLIC) (?:m )?|STACK CFI (?:INIT )?|)([0-9a-f]+) /gm;

/** Copies the symbol store `from` to `to`, and grows the file of `module` to at least `bytes`. */
export function growSymStore(from: string, to: string, module: string, bytes: number) {
  fs.cpSync(from, to, { recursive: true });
  const [id] = fs.readdirSync(path.join(to, module));
  const file = path.join(to, module, id, `${module}.sym`);
  const text = fs.readFileSync(file, 'latin1');
  // Each kind of record stays together and in order, as dump_syms writes them.
  const starts = ['\nFUNC ', '\nPUBLIC ', '\nSTACK '].map((keyword) => text.indexOf(keyword) + 1);
  fs.writeFileSync(file, text.slice(0, starts[0]), 'latin1');
  for (const [index, start] of starts.entries()) {
    const records = text.slice(start, starts[index + 1]);
    for (let copy = 0; copy < bytes / text.length; copy++) {
      const moved = (_: string, keyword: string, address: string) =>
        `${keyword}${(parseInt(address, 16) + copy * COPY_DISTANCE).toString(16)} `;
      fs.appendFileSync(file, records.replace(ADDRESS, moved), 'latin1');
    }
  }
}
