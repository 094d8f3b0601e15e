import type { ByteSource } from '../../io/byte-source';
import type { Crash } from '../../model/crash';
import type { LogTemplate } from '../../model/team-config';
import { crashOfStack, joinMessage } from '../facts/crash';
import { errorReason } from '../facts/last-words';
import { systemOf } from '../facts/system';
import { createFrame, withSource } from '../frames/log-frame';
import { readLines } from '../scan/lines';
import { stripPrefix } from '../scan/prefixes';
import { framesOfSection } from '../stack-lines';
import { TemplateMatcher, type TemplateMatch, type TemplateStop } from './matcher';
import { compileTemplate, composed, type Variable } from './template';

export interface TemplateTrial {
  name: string;
  matches: TemplateMatch[];
  /** Where matching stopped, if nothing matched and the template is sound. */
  stop?: TemplateStop;
  /** The outcome as one sentence. */
  summary: string;
}

const BATCH_CHARACTERS = 64 * 1024;

/** Tries each template on a log, in one pass. Those that match come first, in their order, then the closest. */
export function tryTemplates(
  source: ByteSource,
  templates: readonly LogTemplate[],
  doubts?: Set<string>,
): TemplateTrial[] {
  const attempts = templates.map((template) => {
    const compiled = compileTemplate(template);
    // A template may spell out the logger's prefixes or leave them out.
    const matchers =
      typeof compiled === 'string' ? [] : [new TemplateMatcher(compiled), new TemplateMatcher(compiled)];
    return { name: template.name, flaw: typeof compiled === 'string' ? compiled : undefined, matchers };
  });
  let batches = ['', ''];
  const flush = (): void => {
    batches = batches.map(composed);
    for (const { matchers } of attempts)
      matchers.forEach((matcher, index) => matcher.feed(batches[index] ?? ''));
    batches = ['', ''];
  };
  for (const { text } of readLines(source, doubts)) {
    batches[0] += `${stripPrefix(text).text.trimStart()}\n`;
    batches[1] += `${text.trimStart()}\n`;
    if ((batches[1]?.length ?? 0) >= BATCH_CHARACTERS) flush();
  }
  flush();
  const closeness = ({ matches, stop }: TemplateTrial): number =>
    matches.length > 0 ? Number.MAX_SAFE_INTEGER : (stop?.progress ?? -1);
  const closestFirst = (a: TemplateTrial, b: TemplateTrial): number => closeness(b) - closeness(a);
  return attempts
    .map(({ name, flaw, matchers }) => {
      const [best] = matchers.map((matcher) => trialOf(name, matcher)).sort(closestFirst);
      return best ?? { name, matches: [], summary: `The template "${name}" cannot match: ${flaw}.` };
    })
    .sort(closestFirst);
}

function trialOf(name: string, matcher: TemplateMatcher): TemplateTrial {
  const stop = matcher.end();
  const { matches } = matcher;
  const expected = JSON.stringify(stop?.expected);
  const outcome = !stop
    ? `matches ${matches.length === 1 ? 'at' : `${matches.length} times, first at`} line ${matches[0]?.firstLine}`
    : stop.progress > 0
      ? `stopped matching at line ${stop.line}: ${expected} does not follow`
      : `does not match: its first text, ${expected}, is not in the log`;
  return { name, matches, stop, summary: `The template "${name}" ${outcome}.` };
}

export function crashOfMatch(name: string, { captures }: TemplateMatch): Crash {
  const all = (wanted: Variable): string[] =>
    captures.filter(({ variable }) => variable === wanted).map(({ text }) => text);
  const lines = all('line');
  const places = all('script')
    .map((script, index) => withSource(createFrame(), script, parseInt(lines[index] ?? '')))
    .filter(({ file }) => file);
  const stack = framesOfSection(all('stack_trace').join('\n').split('\n'));
  const [place] = places;
  const [top] = stack;
  // The script and line are usually the top frame again, which may name the script as its function.
  const isTop =
    top &&
    place?.line === top.line &&
    [top.file, top.function].some((text) => text?.endsWith(place?.file ?? '\n'));
  if (isTop) top.file ??= place?.file;
  const error = joinMessage(all('error'));
  const crash = crashOfStack(name, error ? errorReason(error) : undefined, [
    ...places.slice(isTop ? 1 : 0),
    ...stack,
  ]);
  return { ...crash, version: all('version').find(Boolean), system: systemOf(all('os').find(Boolean)) };
}
