// Source Link: JSON that maps build paths to URLs, as in {"documents": {"C:\\src\\*": "https://host/abc/*"}}.

/** By the most specific entry of all the maps. Paths are compared as Windows does. */
export function linkedUrl(maps: readonly string[], path: string): string | undefined {
  const wanted = fold(path);
  const [best] = maps
    .flatMap(documentsOf)
    .map(([pattern, url]) => ({
      start: fold(pattern).replace(/\*$/, ''),
      isFolder: pattern.endsWith('*'),
      url,
    }))
    .filter(({ start, isFolder }) => (isFolder ? wanted.startsWith(start) : wanted === start))
    .sort((a, b) => b.start.length - a.start.length);
  if (!best?.isFolder) return best?.url;
  const rest = path
    .slice(best.start.length)
    .split(/[\\/]/)
    .map((name) => encodeURIComponent(name.replace(/\p{Cs}/gu, '\ufffd')))
    .join('/');
  return best.url.replace('*', () => rest);
}

/** Keeps the length, which `toLowerCase` alone does not for a dotted capital I. */
function fold(path: string): string {
  return path.replaceAll('\\', '/').replaceAll('\u0130', 'i').toLowerCase();
}

/** A damaged map costs the file's address, not its checksum. */
function documentsOf(json: string): [string, string][] {
  try {
    const map = JSON.parse(json.replaceAll('\0', '')) as { documents?: object } | null;
    return Object.entries(map?.documents ?? {}).filter(
      (entry): entry is [string, string] => typeof entry[1] === 'string',
    );
  } catch {
    return [];
  }
}
