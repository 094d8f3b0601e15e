// What a crash says of the build that it came from.
import { shortHash } from '../../io/hash';
import type { Crash, Field } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import type { Module } from '../../model/module';
import type { SourceBuild } from '../../model/source-build';

const LONGEST_VALUE = 200;
const MOST_HINTS = 8;
const COMMIT_WORDS =
  /\b(?:commit|revision|rev|sha|sha1|changeset|git|vcs|scm|source ?stamp|(?:build|source|version) ?hash)\b|^git|commit/;
const VERSION_WORDS = /^(?:(?:git|vcs|build|release|app) ?)?(?:tag|release|describe)$|^sentry release$/;
/** As a whole word, or after the `g` of `git describe`. */
const COMMIT_ID = /(?<![0-9a-z])g?([0-9a-f]{7,64})(?![0-9a-z])/gi;

/** `module` is the one that the frame is in. */
export function buildFacts(crash: Crash, module: Module | undefined): SourceBuild {
  // Other modules' annotations are about other code.
  const own = crash.annotations.filter((each) => each.module !== undefined && each.module === module?.name);
  const general = crash.annotations.filter(
    (each) => each.module === undefined || each.module === crash.modules[0]?.name,
  );
  const fields = [...own, ...general, ...crash.details.flatMap((section) => section.fields)];
  const versions = few([...valuesOf(fields, VERSION_WORDS), crash.version, module?.version]);
  const commits = few([...valuesOf(fields, COMMIT_WORDS).flatMap(idsIn), ...versions.flatMap(idsInVersion)]);
  const product = crash.product ?? module?.name;
  const version = crash.version ?? module?.version;
  const id =
    module?.debugId && !DebugId.isNil(module.debugId) ? DebugId.toBreakpad(module.debugId) : module?.codeId;
  const identity = id ?? (few([version, commits[0]]).join(' ') || stackId(crash));
  return {
    key: shortHash(`${id ? module?.name : product} ${identity}`),
    name: few([product, version]).join(' ') || undefined,
    products: few([crash.product, module?.name.replace(/^lib|\..*/g, '')]),
    versions,
    commits,
    time: crash.time,
  };
}

/** For a stack of which only the version is known, as a bucket's. */
export function buildOfVersion(version: string | undefined): SourceBuild {
  const versions = few([version]);
  return { key: versions[0], name: versions[0], versions, commits: versions.flatMap(idsInVersion) };
}

/** Where nothing names the build, the same files and lines are the best sign of the same one. */
function stackId({ threads, crashingThread = 0 }: Crash): string {
  return (threads[crashingThread]?.frames ?? [])
    .slice(0, 100)
    .map(({ file, line }) => `${file}:${line}`)
    .join();
}

function valuesOf(fields: Field[], words: RegExp): string[] {
  const wordsOf = (name: string): string =>
    name
      .slice(0, LONGEST_VALUE)
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .replace(/[\W_]+/g, ' ')
      .trim()
      .toLowerCase();
  return fields
    .filter(({ name }) => words.test(wordsOf(name)))
    .map(({ value }) => value.slice(0, LONGEST_VALUE));
}

function idsIn(text: string): string[] {
  return [...text.matchAll(COMMIT_ID)].map(([, id = '']) => id.toLowerCase());
}

/** Digits alone are a date or a build's number, unless `git describe` marks them. */
function idsInVersion(version: string): string[] {
  return idsIn(version).filter((id) => /[a-f]/.test(id) || version.includes(`g${id}`));
}

function few(texts: (string | undefined)[]): string[] {
  const present = texts.map((text) => text?.trim().slice(0, LONGEST_VALUE) ?? '').filter(Boolean);
  return [...new Set(present)].slice(0, MOST_HINTS);
}
