// A crash as text for a terminal, or as Markdown for an issue.
import { crashingThreadOf, type Cause, type Crash, type Thread } from '../model/crash';
import { DebugId } from '../model/debug-id';
import type { Frame } from '../model/frame';
import { hex } from '../model/hex';
import type { Module } from '../model/module';
import { markdownBlock, markdownCode, printableLine, printableLines } from '../model/printable';
import { headline, recordedReason } from './headline';
import { findRecursions } from './recursion';
import type { VariablesByFrame } from './variables/all-variables';

interface ReportOptions {
  /** By default only the crashing thread is listed, or all of them where none crashed. */
  allThreads?: boolean;
  variables?: VariablesByFrame;
}

interface Section {
  title: string;
  lines: string[];
}

export function crashToText(crash: Crash, options: ReportOptions = {}): string {
  const facts = factsOf(crash).map(([name, value]) => `${`${name}:`.padEnd(9)}${value}`);
  const sections = sectionsOf(crash, options).map(({ title, lines }) => [
    title,
    ...lines.map((line) => `  ${line}`),
  ]);
  const blocks = [[headline(crash)], facts, ...sections];
  return `${blocks.map((lines) => lines.map(printableLine).join('\n')).join('\n\n')}\n`;
}

export function crashToMarkdown(crash: Crash, options: ReportOptions = {}): string {
  const facts = factsOf(crash).map(([name, value]) => `- **${name}:** ${markdownCode(value)}`);
  const sections = sectionsOf(crash, options).map(({ title, lines }) =>
    markdownBlock([title, ...lines.map((line) => `  ${line}`)]),
  );
  return `${[`### ${markdownCode(headline(crash))}`, facts.join('\n'), ...sections].join('\n\n')}\n`;
}

function factsOf({ reason, product, version, system, time, format, guessed }: Crash): [string, string][] {
  const joined = (parts: (string | false | undefined)[], between = ' '): string =>
    parts.filter(Boolean).join(between);
  // A log's version is often the whole description: "Windows 11".
  const namesItself = system.os && system.osVersion?.startsWith(system.os.replace(/ NT$/, ''));
  const facts: [string, string][] = [
    ['Reason', reason ? recordedReason(reason) : ''],
    [product ? 'Product' : 'Version', joined([product, version])],
    ['System', joined([joined([!namesItself && system.os, system.osVersion]), system.cpu], ', ')],
    ['Time', time === undefined ? '' : new Date(time).toISOString().replace(/T(.{8}).*/, ' $1 UTC')],
    ['Format', joined([format, guessed && '(a guess: no known format matched)'])],
  ];
  return facts.filter(([, value]) => value);
}

function sectionsOf(crash: Crash, { allThreads, variables }: ReportOptions): Section[] {
  const crashed = crashingThreadOf(crash);
  const listed =
    allThreads || !crashed ? [...crash.threads.entries()].filter(([, thread]) => thread !== crashed) : [];
  const message = crash.reason?.message ?? '';
  const modulesShown = new Set(
    [crashed, ...listed.map(([, thread]) => thread)].flatMap((thread) =>
      thread?.frames.map((frame) => frame.moduleIndex),
    ),
  );
  const { evidence = [], owner } = crash.diagnosis ?? {};
  const sections: Section[] = [
    { title: 'Evidence', lines: owner ? [...evidence, owner.description] : evidence },
    {
      title: 'Message',
      lines: headline(crash).includes(message.trim()) ? [] : printableLines(message.trim()),
    },
    ...(crashed ? [threadSection(crash, crashed, crash.crashingThread, variables)] : []),
    ...crash.causes.map(causeSection),
    ...listed.map(([index, thread]) => threadSection(crash, thread, index, variables)),
    {
      title: 'Symbols',
      lines: crash.modules.filter((_, index) => modulesShown.has(index)).flatMap(symbolLines),
    },
    { title: 'Warnings', lines: crash.warnings },
  ];
  return sections.filter(({ lines }) => lines.length > 0);
}

function threadSection(crash: Crash, thread: Thread, index = 0, variables?: VariablesByFrame): Section {
  const crashed = index === crash.crashingThread && crash.reason && !crash.reason.requested;
  const title = `Thread ${index}${thread.name ? ` "${thread.name}"` : ''}${crashed ? ' (crashed)' : ''}`;
  return {
    title,
    lines: [...stackLines(thread.frames, variables), ...(thread.endedEarly ? [thread.endedEarly] : [])],
  };
}

function causeSection({ relation, type, message, frames }: Cause): Section {
  const title = [relation, type, message].filter(Boolean).join(': ');
  return { title, lines: frames.length > 0 ? stackLines(frames) : ['(no stack)'] };
}

function stackLines(frames: Frame[], variables?: VariablesByFrame): string[] {
  const lines: string[] = [];
  const width = String(frames.length - 1).length;
  let next = 0;
  const listUpTo = (end: number): void => {
    for (const frame of frames.slice(next, end)) {
      lines.push(`${String(next++).padStart(width)}  ${frameText(frame)}`);
      for (const { name, type, text } of variables?.get(frame) ?? [])
        lines.push(`${' '.repeat(width)}      ${name}: ${type} = ${text}`);
    }
  };
  for (const { start, period, count } of findRecursions(frames)) {
    listUpTo(start + period);
    const what = period === 1 ? 'the frame above repeats' : `the ${period} frames above repeat`;
    lines.push(`${' '.repeat(width)}  … ${what} ${count - 1} more times`);
    next = start + period * count;
  }
  listUpTo(frames.length);
  return lines;
}

function frameText(frame: Frame): string {
  const { function: name, module, moduleOffset, address, file, line } = frame;
  const inModule =
    module && moduleOffset !== undefined && line === undefined ? `${module}+${hex(moduleOffset)}` : module;
  const parts = [
    name ?? inModule ?? (address === undefined ? undefined : hex(address)),
    file && `at ${file}${line === undefined ? '' : `:${line}`}`,
    name && inModule && `in ${inModule}`,
    frame.inline && '[inlined]',
    frame.trust === 'scan' ? '[scanned: may be wrong]' : frame.doubt && `[${frame.doubt}]`,
  ];
  return parts.filter(Boolean).join('  ') || '(unknown)';
}

function symbolLines({ name, symbols, debugId }: Module): string[] {
  if (!symbols || (symbols.state === 'loaded' && symbols.notes.length === 0)) return [];
  const id = debugId ? ` for id ${DebugId.toBreakpad(debugId)}` : '';
  const states = {
    loaded: 'loaded',
    partial: 'no source lines',
    missing: `none found${id}`,
    corrupt: 'found, but damaged',
  };
  const reasons = [...symbols.refused.map(({ file, reason }) => `${file} ${reason}`), ...symbols.notes];
  return [`${name}: ${states[symbols.state]}`, ...reasons.map((reason) => `  ${reason}`)];
}
