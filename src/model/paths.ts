// Paths in crash data come from any OS, so these helpers take either slash wherever they run.

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** True for `\\host\share`, `//host/share` and device paths, which crash data must never make us touch. */
export function isNetworkPath(path: string): boolean {
  return /^[\\/](?:[\\/]|\?\?[\\/])/.test(path) || /^\/(?:net|afs|Network)\//.test(path);
}
