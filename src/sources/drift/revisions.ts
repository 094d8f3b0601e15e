// The commits that a build may be from.
import { baseName } from '../../model/paths';
import type { SourceBuild } from '../../model/source-build';
import { shortId, type RevisionSource } from './drift';
import type { Repository } from './repository';

interface Revision {
  commit: string;
  from: RevisionSource;
  label: string;
}

const GENERIC_PREFIXES = ['', 'release', 'releases', 'rel', 'version', 'ver', 'tags'];
/** A version starts at the first number that no letter precedes, but for a `v`. */
const VERSION_START = /(?<![a-z0-9])v?(?=\d)/i;

/** The surest first. */
export async function* revisionsOf(
  repository: Repository,
  build: SourceBuild,
  chosen: Record<string, string>,
): AsyncGenerator<Revision> {
  const named: [RevisionSource, string | undefined][] = [
    ['chosen', chosen[repository.folder]],
    ['symbols', build.revision],
    ...(build.commits ?? []).map((id): [RevisionSource, string] => ['annotation', id]),
  ];
  for (const [from, id] of named) {
    const commit = id && (await repository.commitWithId(id));
    if (commit) yield { commit, from, label: shortId(commit) };
  }
  // A build names the main repository's revision, which records that of each submodule.
  const { outer } = repository;
  if (outer) {
    for await (const revision of revisionsOf(outer, build, chosen)) {
      const recorded = await outer.objectAt({
        commit: revision.commit,
        path: outer.pathOf(repository.folder),
      });
      const commit = await repository.commitWithId(recorded);
      if (commit) yield { ...revision, commit };
    }
  }
  if (!build.versions?.length) return;
  const tags = await repository.tags();
  const names = tags.map(({ name }) => name);
  const products = [...(build.products ?? []), baseName(repository.folder)];
  for (const version of build.versions) {
    const tag = tags[names.indexOf(tagOfVersion(names, version, products) ?? '')];
    if (tag) yield { commit: tag.commit, from: 'tag', label: tag.name };
  }
}

/** `1.4.0.0` fits `v1.4`, `release/1.4.0` and `ledger-1.4.0`, but not `v1.4.0-rc1` or another product's tag. */
export function tagOfVersion(tags: string[], version: string, products: string[]): string | undefined {
  if (tags.includes(version)) return version;
  const wanted = parts(version);
  const known = tags.map((name) => ({ name, ...parts(name) })).filter(({ number }) => number !== '');
  const prefixes = [wanted.prefix || undefined, ...products.map(fold), ...GENERIC_PREFIXES];
  // Where all versions are tagged alike, the prefix is this product's whatever it is.
  if (new Set(known.map(({ prefix }) => prefix)).size === 1) prefixes.push(known[0]?.prefix);
  // What follows a plus or a space is the number of a build, which tags mostly leave out.
  for (const number of [wanted.number, wanted.number.replace(/(?:\+| ).*/, '')].map(withoutZeros)) {
    const fitting = known.filter((tag) => withoutZeros(tag.number) === number);
    const tag = prefixes.map((prefix) => fitting.find((each) => each.prefix === prefix)).find(Boolean);
    if (tag) return tag.name;
  }
  return undefined;
}

function parts(text: string): { prefix: string; number: string } {
  const start = VERSION_START.exec(text);
  if (!start) return { prefix: fold(text), number: '' };
  const number = text.slice(start.index + start[0].length).toLowerCase();
  return { prefix: fold(text.slice(0, start.index)), number: number.replace(/(?<=\d)_(?=\d)/g, '.') };
}

const fold = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

function withoutZeros(number: string): string {
  const [dotted = ''] = /^[\d.]*/.exec(number) ?? [];
  const names = dotted.split('.');
  return (
    names.slice(0, names.findLastIndex((name) => name !== '0') + 1).join('.') + number.slice(dotted.length)
  );
}
