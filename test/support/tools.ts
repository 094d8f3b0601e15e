import fs from 'node:fs';
import path from 'node:path';
import { describe, it } from 'vitest';

/** The full path of a program on PATH. */
function findTool(name: string) {
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => endings.map((ending) => path.join(folder, name + ending)))
    .find((file) => fs.existsSync(file));
}

/** A suite that needs Linux and other programs. Without them it is skipped loudly, and fails in CI. */
export function describeWithTools(title: string, tools: string[], suite: () => void) {
  const missing = process.platform === 'linux' ? tools.filter((tool) => !findTool(tool)) : ['Linux'];
  if (missing.length === 0) return describe(title, suite);
  const lack = `"${title}" needs ${missing.join(', ')}`;
  if (process.env.CI === 'true') {
    return it(title, () => {
      throw new Error(lack);
    });
  }
  process.stderr.write(`SKIPPED: ${lack}\n`);
  return describe.skip(title, suite);
}
