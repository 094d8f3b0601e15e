import fs from 'node:fs';
import { sourceOfBytes } from '../../src/io/byte-source';
import { readLog } from '../../src/logs/read-log';
import { crashingThreadOf, type Crash } from '../../src/model/crash';
import type { Frame } from '../../src/model/frame';
import type { LogTemplate } from '../../src/model/team-config';
import { fixture } from '../support/scratch';

/** Real output of the programs in test/fixtures/logs. */
export const printed = (name: string) => fs.readFileSync(fixture(`logs/${name}.txt`), 'utf8');

export const sourceOf = (text: string | Uint8Array) => sourceOfBytes('app.log', Buffer.from(text));
export const capturesOf = (text: string | Uint8Array, templates?: LogTemplate[]) =>
  readLog(sourceOf(text), { templates });
export const crashOf = (text: string | Uint8Array, templates?: LogTemplate[]) =>
  capturesOf(text, templates)[0].crash;

/** `~module!function+0x10 @ file:12`, where `~` marks an inlined call and the offset is the module's. */
export function spell(frame: Frame) {
  const offset =
    frame.moduleOffset === undefined || frame.function ? '' : `+0x${frame.moduleOffset.toString(16)}`;
  const place = [frame.file, frame.line].filter(Boolean).join(':');
  const name = [frame.module, frame.function].filter(Boolean).join('!') + offset;
  return (frame.inline ? '~' : '') + ([name, place].filter(Boolean).join(' @ ') || '?');
}

export const stackOf = (crash: Crash) => crashingThreadOf(crash)?.frames.map(spell) ?? [];
export const whyOf = ({ reason }: Crash) => [reason?.type, reason?.message].filter(Boolean).join(': ');
export const causesOf = ({ causes }: Crash) =>
  causes.map(({ relation, type, frames }) =>
    [relation, type, frames[0] && spell(frames[0])].filter(Boolean).join(' | '),
  );
