// A source path as a build or a log spelled it, on any OS.

/** Runtimes print sources as URLs: `file:///app/a.js`, `res://player.gd`, `webpack://app/./src/a.ts`. */
const SCHEME = /^[a-z][a-z0-9+.-]+:\/\//i;

/** The names in a path, without `.` and with `..` applied. A drive counts as a name. */
export function pathSegments(path: string): string[] {
  const segments: string[] = [];
  for (const segment of withoutScheme(path).split(/[\\/]/)) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments;
}

export function withoutScheme(path: string): string {
  if (!SCHEME.test(path)) return path;
  const rest = path.replace(SCHEME, '').replace(/^\/(?=[a-z]:)/i, '');
  try {
    return decodeURIComponent(rest.split('?', 1)[0] ?? rest);
  } catch {
    return rest;
  }
}

/** Letter case and Unicode composition differ between file systems. */
export function foldName(name: string): string {
  return name.normalize('NFC').toLowerCase();
}

/** How many names at the end of two paths agree. */
export function commonSuffix(a: readonly string[], b: readonly string[], fold = foldName): number {
  let count = 0;
  const most = Math.min(a.length, b.length);
  while (count < most && fold(a.at(-1 - count) ?? '') === fold(b.at(-1 - count) ?? '')) count++;
  return count;
}
