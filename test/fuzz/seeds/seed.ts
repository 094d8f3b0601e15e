import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { fixture } from '../../support/scratch';

export interface Seed {
  name: string;
  bytes: Buffer;
  run(bytes: Uint8Array): unknown;
}

export const seed = (name: string, content: string | Uint8Array, run: Seed['run']): Seed => ({
  name,
  bytes: Buffer.from(content),
  run,
});

/** The seeds of `contents`, all run the same way. */
export const seedsOf = (contents: Record<string, string | Uint8Array>, run: Seed['run']) =>
  Object.entries(contents).map(([name, content]) => seed(name, content, run));

export function fixtureBytes(name: string) {
  const bytes = fs.readFileSync(fixture(name));
  return name.endsWith('.gz') ? gunzipSync(bytes) : bytes;
}

export const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString();
