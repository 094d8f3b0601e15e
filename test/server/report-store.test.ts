import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadServerConfig } from '../../src/server/config';
import { Privacy } from '../../src/server/intake/privacy';
import { ReportStore } from '../../src/server/intake/report-store';
import { Staging } from '../../src/server/storage/staging';
import { openStorage } from '../../src/server/storage/storage';
import { scratchFolder } from '../support/scratch';

it('keeps the files of reports whose commit succeeded although its answer was lost', async () => {
  const storage = await openStorage(scratchFolder(), undefined);
  const { database, files } = storage;
  onTestFinished(() => database.queries.destroy());
  const transaction = database.transaction.bind(database);
  vi.spyOn(database, 'transaction').mockImplementationOnce(async (work) => {
    await transaction(work);
    throw new Error('the connection was cut');
  });
  // Only a batch of several is tried again, so both must be stored before either is committed.
  const put = files.put.bind(files);
  const puts: Promise<string>[] = [];
  vi.spyOn(files, 'put').mockImplementation(async (file) => {
    const index = puts.push(put(file)) - 1;
    await Promise.resolve();
    return (await Promise.all(puts))[index];
  });
  const store = new ReportStore(
    storage,
    loadServerConfig(undefined),
    new Privacy('key', []),
    undefined,
    () => {},
  );

  const accepted = await Staging.during(storage.temporaryFolder, async (staging) => {
    const staged = [await staging.write([Buffer.from('one')]), await staging.write([Buffer.from('two')])];
    return Promise.all(
      staged.map((file) =>
        store.accept({ protocol: 'file', file: { ...file, name: 'a' }, identity: file.sha256 }),
      ),
    );
  });
  expect(accepted).toMatchObject([{ isRepeat: false }, { isRepeat: false }]);
  const rows = await database.queries.selectFrom('files').select('id').execute();
  expect((await Promise.all(rows.map(({ id }) => text(files.read(id))))).sort()).toEqual(['one', 'two']);
});
