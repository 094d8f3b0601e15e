import path from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { buildMinidump } from '../support/minidump-builder';
import { scratchFolder } from '../support/scratch';
import { attachmentText, openBytes, openPath } from './open-for-test';
import { detailsOf } from './read-built';

const dumpOf = (code: number) =>
  buildMinidump({ os: 'windows', threads: [{ registers: {} }], exception: { code } });

const description = (
  exception = '<ExceptionType>0</ExceptionType><ExceptionCode>-1073741819</ExceptionCode>',
) =>
  Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-8" ?>
<CrashRpt version="1403">
  <AppName>Ledger</AppName><AppVersion>4.2</AppVersion><SystemTimeUTC>2024-03-01T10:00:00Z</SystemTimeUTC>
  <ExceptionAddress>0x401234</ExceptionAddress><ExceptionModuleBase>0x400000</ExceptionModuleBase>
  <ExceptionModule>C:\\Ledger\\ledger.exe</ExceptionModule>${exception}
  <ProblemDescription>Größe &amp; Farbe&#x0A;geändert&#x01;</ProblemDescription>
  <ScreenshotInfo><Windows><Window left="1" top="2" width="30" height="40" title="Ledger" /></Windows></ScreenshotInfo>
  <CustomProps><Prop name="Licence" value="trial" /></CustomProps>
  <FileList>
    <FileItem name="screenshot0.png" description="Desktop Screenshot" />
    <FileItem name="lost.log" description="Log" error="Access is denied." />
  </FileList>
</CrashRpt>`);

const FILES = {
  'crashdump.dmp': dumpOf(0xc0000094),
  'crashrpt.xml': description(),
  'screenshot0.png': Buffer.from('picture'),
  'video.ogg': Buffer.from('film'),
  'keys.xml': Buffer.from(`<?xml version="1.0" ?><registry><k name="HKEY_CURRENT_USER"><k name="Ledger">
    <v name="Size" type="REG_DWORD" value="0x00000002 (2)" />
    <v name="" type="REG_MULTI_SZ"><str value="a" /><str value="b" /></v></k></k></registry>`),
};

describe('a CrashRpt report', () => {
  it.each(['zip', '', 'crashdump.dmp', 'crashrpt.xml'])(
    'shows all its parts when opened as %j',
    async (way) => {
      const captures =
        way === 'zip'
          ? await openBytes(zipSync(FILES))
          : await openPath(path.join(scratchFolder(FILES), way));
      expect(captures).toHaveLength(1);
      const [{ crash }] = captures;
      expect(crash).toMatchObject({
        format: 'CrashRpt report',
        product: 'Ledger',
        version: '4.2',
        time: Date.UTC(2024, 2, 1, 10),
        reason: { type: 'EXCEPTION_INT_DIVIDE_BY_ZERO' },
        annotations: [{ name: 'Licence', value: 'trial' }],
        warnings: ['CrashRpt could not collect lost.log: Access is denied.'],
      });
      expect(detailsOf(crash, 'Report').Description).toBe('Größe & Farbe\ngeändert');
      expect(detailsOf(crash, 'Windows in the screenshot')).toEqual({ Ledger: '30 × 40 at 1, 2' });
      expect(detailsOf(crash, 'Registry (keys.xml)')).toEqual({
        'HKEY_CURRENT_USER\\Ledger\\Size': '0x00000002 (2)',
        'HKEY_CURRENT_USER\\Ledger\\(default)': 'a\nb',
      });
      expect(crash.attachments).toContainEqual({
        name: 'screenshot0.png',
        size: 7,
        description: 'Desktop Screenshot',
      });
      expect(await attachmentText(captures[0], 'video.ogg')).toBe('film');
    },
  );

  it('names a failure that is no Windows exception', async () => {
    const xml = description(
      '<ExceptionType>6</ExceptionType><InvParamExpression>p != 0</InvParamExpression>',
    );
    const [{ crash }] = await openBytes(zipSync({ 'crashdump.dmp': dumpOf(0), 'crashrpt.xml': xml }));
    expect(crash.reason).toEqual({ type: 'Invalid parameter', assertion: 'p != 0' });
  });

  it('gives the faulting address when the user sent no dump', async () => {
    const [{ crash }] = await openBytes(zipSync({ 'crashrpt.xml': description() }));
    expect(crash.reason?.type).toBe('EXCEPTION_ACCESS_VIOLATION');
    expect(crash.threads[0].frames).toMatchObject([{ module: 'ledger.exe', moduleOffset: 0x1234 }]);
  });

  it('opens its dump when the description is damaged', async () => {
    const [{ crash }] = await openBytes(
      zipSync({ ...FILES, 'crashrpt.xml': description().subarray(0, 200) }),
    );
    expect(crash.threads).toHaveLength(1);
    expect(crash.warnings).toEqual([expect.stringMatching(/^crashrpt\.xml was not read: /)]);
  });

  it('does not claim another dump that lies beside it', async () => {
    const folder = scratchFolder({ ...FILES, 'other.dmp': dumpOf(0xc0000005) });
    expect(await openPath(path.join(folder, 'other.dmp'))).toMatchObject([
      { crash: { format: 'Minidump', attachments: [] } },
    ]);
    expect(await openPath(path.join(folder, 'crashdump.dmp'))).toMatchObject([
      { crash: { product: 'Ledger' } },
    ]);
  });
});
