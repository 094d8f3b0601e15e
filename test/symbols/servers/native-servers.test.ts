import { expect, it, onTestFinished, vi } from 'vitest';
import { elfFormat } from '../../../src/symbols/elf/format';
import { cabinetOf } from '../../support/cabinet-builder';
import { serve } from '../../support/loopback';
import { DEBUGINFOD_TOOLS, startDebuginfod } from '../../support/debuginfod';
import { fixture, scratchFolder } from '../../support/scratch';
import { describeWithTools } from '../../support/tools';
import { built, DWZ, ELF, EXE_WITHOUT_ID, loadElf, loadExe, PDB_ID, SETTLE } from '../search/native-modules';
import { searchIn } from '../search/support';

it('downloads an executable by its code id, and then the PDB that it names', async () => {
  const { url, requests } = await serve({
    '/app.exe/6553F1005000/app.ex_': cabinetOf('app.exe', built('windows/app.exe')),
    [`/app.pdb/${PDB_ID}/app.pd_`]: cabinetOf('app.pdb', built('windows/app.pdb'), 'lzx'),
  });
  const cacheFolder = scratchFolder();
  expect(await loadExe(searchIn([url], { cacheFolder }), EXE_WITHOUT_ID)).toMatchObject(SETTLE);
  requests.length = 0;
  expect(await loadExe(searchIn([url], { cacheFolder }), EXE_WITHOUT_ID)).toMatchObject(SETTLE);
  expect(requests).toEqual([]);
});

it('asks only for the file that this machine lacks', async () => {
  const { url, paths } = await serve({ [`/app.pdb/${PDB_ID}/app.pdb`]: built('windows/app.pdb') });
  expect(await loadExe(searchIn([url, fixture('search/windows/app.exe')]))).toMatchObject(SETTLE);
  expect(paths()).toEqual([]);
  const alone = scratchFolder({ 'app.exe': built('windows/app.exe') });
  expect(await loadExe(searchIn([url, alone]))).toMatchObject(SETTLE);
  expect(paths()).toEqual(['/index2.txt', `/app.pdb/${PDB_ID}/app.pdb`]);
});

it("drops a download that has the right id but will not open, and takes the next server's", async () => {
  const path = `/buildid/${ELF.codeId}/debuginfo`;
  const whole = built('linux/app.debug');
  const [bad, good] = [await serve({ [path]: whole }), await serve({ [path]: whole })];
  const open = vi.spyOn(elfFormat, 'open').mockRejectedValueOnce(new Error('its sections are cut off'));
  onTestFinished(() => open.mockRestore());
  const found = await loadElf(searchIn([bad.url, good.url]));
  expect(found).toMatchObject({
    function: 'settle',
    refused: [{ file: 'The downloaded app.debug', kind: 'damaged' }],
  });
  expect([bad, good].map(({ paths }) => paths().filter((each) => each === path).length)).toEqual([1, 1]);
});

it('downloads ELF files by SSQP keys', async () => {
  const { url } = await serve({
    [`/_.debug/elf-buildid-sym-${ELF.codeId}/_.debug`]: built('linux/app.debug'),
    [`/app/elf-buildid-${ELF.codeId}/app`]: built('linux/app'),
  });
  expect(await loadElf(searchIn([url]))).toMatchObject(SETTLE);
});

describeWithTools('a real debuginfod', DEBUGINFOD_TOOLS, () => {
  async function serveFixtures() {
    const url = await startDebuginfod(fixture('search/linux'));
    const scanned = async () =>
      expect(await (await fetch(`${url}/metrics`)).text()).toMatch(/^scanned_files_total.* 9$/m);
    await vi.waitFor(scanned, { timeout: 60_000, interval: 100 });
    return url;
  }

  it("serves the debug file, the executable and dwz's shared file", async () => {
    const url = await serveFixtures();
    const cacheFolder = scratchFolder();
    const search = searchIn([], { cacheFolder, environment: { DEBUGINFOD_URLS: ` ${url}/ ` } });
    const found = await loadElf(search, DWZ);
    expect(found).toMatchObject({
      ...SETTLE,
      files: [expect.stringMatching(/dwz.debug$/), expect.stringMatching(/dwz$/)],
    });
    expect(await loadElf(searchIn([], { cacheFolder }), DWZ)).toMatchObject(SETTLE);
    expect(await loadElf(searchIn([url]))).toMatchObject(SETTLE);
    const unknown = await loadElf(search, { name: 'x', path: 'x', codeId: 'ab'.repeat(20) });
    expect(unknown).toMatchObject({ state: 'missing', searched: [url], refused: [] });
  });
});
