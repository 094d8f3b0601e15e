import { Minimatch } from 'minimatch';
import type { FrameRule } from '../../model/team-config';
import type { FrameNames } from './built-in-rules';

/** Finds the first of a team's rules that matches a frame. */
export function compileTeamRules(rules: readonly FrameRule[]): (frame: FrameNames) => FrameRule | undefined {
  const compiled = rules.map((rule) => ({
    rule,
    function: matcher(rule.function && withoutSlashes(rule.function), false),
    module: matcher(rule.module, true),
    file: matcher(rule.file && `**/${rule.file.replaceAll('\\', '/').replace(/^\.?\//, '')}`, true),
  }));
  return ({ name, module, file }) =>
    compiled.find(
      (it) => it.function(withoutSlashes(name)) && it.module(module) && it.file(withoutDots(file)),
    )?.rule;
}

export function describeRule(rule: FrameRule): string {
  const fields = ['function', 'module', 'file'] as const;
  return fields.flatMap((field) => (rule[field] ? `${field} ${rule[field]}` : [])).join(', ');
}

function matcher(glob: string | undefined, nocase: boolean): (text: string) => boolean {
  if (glob === undefined) return () => true;
  const pattern = new Minimatch(glob, { nocase, dot: true, nocomment: true, nonegate: true, noext: true });
  return (text) => text !== '' && pattern.match(text);
}

/** Go's functions hold slashes, which `*` would not cross. */
function withoutSlashes(name: string): string {
  return name.replaceAll('/', '\u2215');
}

/** `**` matches neither `.` nor `..`, which build paths are full of. */
function withoutDots(file: string): string {
  return file
    .split('/')
    .filter((part) => !/^\.{0,2}$/.test(part))
    .join('/');
}
