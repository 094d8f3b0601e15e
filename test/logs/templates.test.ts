import { describe, expect, it } from 'vitest';
import { tryTemplates } from '../../src/logs/templates/try-templates';
import { capturesOf, crashOf, printed, sourceOf, stackOf, whyOf } from './support';

const till = {
  name: 'Till',
  template: [
    'Till %version% on %os% died%any%',
    'Why: %error%',
    'Where: %script%:%line%',
    'Calls:',
    '%stack_trace%',
    'End',
  ],
};
const report = (why: string) =>
  `Till 2.1 on Windows 11 died at noon\n  Why: ${why}\nWhere: C:\\shop\\cart.lua:12\nCalls:\n  add (C:\\shop\\cart.lua:12)\n  main (shop.lua:3)\nEnd\n`;

describe('templates', () => {
  it.each([
    ['as written', (text: string) => text],
    ['with CRLF and colours', (text: string) => text.replaceAll('\n', '\x1b[0m\r\n')],
    ['behind prefixes', (text: string) => text.replace(/^/gm, '2025-01-02T03:04:05Z ')],
  ])('capture across lines %s', (_, save) => {
    const crash = crashOf(save(`noise\n${report('no tea\nat all')}`), [till]);
    expect(crash).toMatchObject({
      format: 'Till',
      version: '2.1',
      system: { os: 'Windows NT' },
      reason: { message: 'no tea\nat all' },
      warnings: [],
    });
    expect(stackOf(crash)).toEqual(['add @ C:\\shop\\cart.lua:12', 'main @ shop.lua:3']);
  });

  it('find each match of a long log, wherever its pieces end', () => {
    const captures = capturesOf(Array.from({ length: 1500 }, (_, index) => report(`no ${index}`)).join(''), [
      till,
    ]);
    expect(captures.map(({ crash, firstLine }) => [crash.reason?.message, firstLine])).toEqual(
      Array.from({ length: 1500 }, (_, index) => [`no ${index}`, index * 7 + 1]),
    );
  });

  it.each([
    ['NFD', 'NFC'],
    ['NFC', 'NFD'],
  ])('match whether accents are in %s or in %s, and with a no-break space', (ofTemplate, ofLog) => {
    const template = 'Fehler\xa0für Größe: %error%'.normalize(ofTemplate);
    const crash = crashOf('Fehler für Größe: kein Tee'.normalize(ofLog), [{ name: 'Kasse', template }]);
    expect([crash.format, crash.reason?.message]).toEqual(['Kasse', 'kein Tee']);
  });

  it('let a variable start or end them', () => {
    const templates = [{ name: 'Ends', template: '%script% line %line% says %error%' }];
    const captures = capturesOf(
      'noise\ncart.lua line 12 says no tea\nat all\nshop.lua line 3 says shut',
      templates,
    );
    expect(captures.map(({ crash }) => [whyOf(crash), stackOf(crash)])).toEqual([
      ['Error: no tea\nat all', ['cart.lua:12']],
      ['Error: shut', ['shop.lua:3']],
    ]);
  });

  it('come before known formats, in their order', () => {
    const templates = [
      till,
      { name: 'Ours', template: 'panic: %error%\n' + '[signal%any%' },
      { name: 'Later', template: 'panic: %error%' },
    ];
    expect(crashOf(printed('go'), templates).format).toBe('Ours');
  });

  it('fall back to detection, and say where the closest stopped', () => {
    const templates = [{ name: 'Far', template: 'Nothing %error%' }, till];
    const cut = `noise\n${report('no tea').replace('Calls:', 'Stack:')}`;
    const stop = 'The template "Till" stopped matching at line 4: "\\nCalls:\\n" does not follow.';
    expect(crashOf(cut + printed('go'), templates)).toMatchObject({ format: 'Go panic', warnings: [stop] });
    expect(() => crashOf('Till 2.1 on Linux', templates)).toThrow(
      'no crash in this text. The template "Till" stopped matching at line 1',
    );
    expect(tryTemplates(sourceOf(cut), templates)[0].stop?.captures).toContainEqual({
      variable: 'error',
      text: 'no tea',
    });
  });

  it('say why they can never match', () => {
    const trials = tryTemplates(sourceOf('a'), [
      { name: 'A', template: '%error%' },
      { name: 'B', template: 'a%error%%line%' },
    ]);
    expect(trials.map(({ summary }) => summary)).toEqual([
      'The template "A" cannot match: it has no literal text to look for.',
      'The template "B" cannot match: it has no text between %error% and %line%.',
    ]);
  });

  it('never go back, so a near miss with many variables ends', () => {
    const [trial] = tryTemplates(sourceOf('a '.repeat(500_000)), [
      { name: 'Many', template: `${'a%any%'.repeat(40)}b` },
    ]);
    expect(trial.stop).toMatchObject({ expected: 'b', progress: 40 });
  });
});
