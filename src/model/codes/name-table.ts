export type NameTable = ReadonlyMap<number, string>;

/**
 * A table from words. Each name takes the number after the one before it, and a number among the names
 * sets the next one: `1 A B 0x10 C` is A = 1, B = 2, C = 16.
 */
export function nameTable(prefix: string, words: string): NameTable {
  const table = new Map<number, string>();
  let code = 0;
  for (const word of words.trim().split(/\s+/)) {
    if (Number.isNaN(Number(word))) table.set(code++, prefix + word);
    else code = Number(word);
  }
  return table;
}
