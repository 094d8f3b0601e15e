interface Version {
  numbers: number[];
  /** What follows the numbers in `1.0.0-beta.2`. */
  prerelease: string;
}

let collator: Intl.Collator | undefined;

const MOST_REMEMBERED = 10_000;
/** Every bucket sorts the same few versions. */
const remembered = new Map<string, Version | undefined>();

function parse(version: string): Version | undefined {
  const known = remembered.get(version);
  if (known) return known;
  if (remembered.size > MOST_REMEMBERED) remembered.clear();
  if (!remembered.has(version)) remembered.set(version, parseAnew(version));
  return remembered.get(version);
}

function parseAnew(version: string): Version | undefined {
  const text = version.slice(0, 200);
  // A product's name may hold digits too, as in `Studio3D 1.2`, so dotted numbers come first.
  const match = /(?<!\d)\d+(?:[.,] ?\d+)+/.exec(text) ?? /\d+/.exec(text);
  if (!match) return undefined;
  const rest = text.slice(match.index + match[0].length);
  return {
    numbers: match[0].split(/[.,]/).map(Number),
    prerelease:
      /^[-.~_ ]?((?:alpha|beta|rc|pre|dev|snapshot|nightly|canary|[ab]\d)[^+]*)/i.exec(rest)?.[1] ?? '',
  };
}

function compareNumbers(a: number[], b: number[]): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const difference = (a[index] ?? 0) - (b[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** A collator takes long to make, and most versions need none. */
function compareNaturally(a: string, b: string): number {
  return a === b ? 0 : (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

export function isVersion(text: string): boolean {
  return parse(text) !== undefined;
}

/** Release order: a prerelease comes before its release, and a text without a number before everything. */
export function compareVersions(a: string, b: string): number {
  const [first, second] = [parse(a), parse(b)];
  if (!first || !second) return Number(Boolean(first)) - Number(Boolean(second)) || compareNaturally(a, b);
  return (
    compareNumbers(first.numbers, second.numbers) ||
    Number(!first.prerelease) - Number(!second.prerelease) ||
    compareNaturally(first.prerelease, second.prerelease)
  );
}

/** The first and the last in release order. */
export function versionRange(versions: Iterable<string | undefined>): [first?: string, last?: string] {
  let first: string | undefined;
  let last: string | undefined;
  // Spellings of one version, such as `1.0` and `v1.0`, must not leave the result to the order of the rows.
  const isBefore = (a: string, b: string): boolean => (compareVersions(a, b) || (a < b ? -1 : 1)) < 0;
  for (const version of versions) {
    if (version === undefined) continue;
    if (first === undefined || isBefore(version, first)) first = version;
    if (last === undefined || isBefore(last, version)) last = version;
  }
  return [first, last];
}

/** Here `1.0.0-beta` counts as `1.0.0`. A version without a number is never older. */
export function isOlderThan(version: string, minimum: string): boolean {
  const [own, least] = [parse(version), parse(minimum)];
  return own !== undefined && least !== undefined && compareNumbers(own.numbers, least.numbers) < 0;
}

/** Whether a crash in `version` shows that the fix shipped in `fixedIn` did not hold. */
export function shouldHaveFix(version: string, fixedIn: string): boolean {
  return isVersion(version) && isVersion(fixedIn) && compareVersions(version, fixedIn) >= 0;
}
