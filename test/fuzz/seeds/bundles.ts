import zlib from 'node:zlib';
import { zipSync } from 'fflate';
import { sourceOfBytes } from '../../../src/io/byte-source';
import { readCabinet } from '../../../src/io/cabinet';
import { multipartOf, tarOf, zstdOf } from '../../support/archive-builders';
import { cabinetOf } from '../../support/cabinet-builder';
import { Bytes } from '../../support/minidump-builder-bytes';
import { exerciseCrash } from '../exercise-crash';
import { dumpOf } from './dumps';
import { fixtureBytes, seed, seedsOf } from './seed';

const DUMP = dumpOf();
const FILES = { 'a/crash.dmp': DUMP, 'a/notes.txt': Buffer.from('notes') };
const REPORT = '00000001-0000-0000-0000-000000000000';
const mtime = new Date(2024, 1, 1);

/** A seed that is one file of a bundle, so that no checksum stands between a change and its parser. */
const inBundle = (path: string, content: string | Uint8Array, others: Record<string, Uint8Array>) =>
  seed(path.replace(REPORT, ''), content, (bytes) => exerciseCrash(tarOf({ ...others, [path]: bytes })));

function unrealArchive() {
  const name = (text: string) => new Bytes().u32(260).raw(text).padTo(264);
  const header = new Bytes().raw('CR1').raw(name('UECC')).raw(name('UECC.uecrash')).u32(0, 1);
  return header.u32(0).raw(name('UEMinidump.dmp')).u32(DUMP.length).raw(DUMP).done();
}

export const archiveSeeds = () =>
  seedsOf(
    {
      'stored zip': zipSync(FILES, { level: 0, mtime }),
      zip: zipSync({ ...FILES, 'b/in.zip': zipSync(FILES, { mtime }) }, { mtime }),
      tar: tarOf({ ...FILES, [`${'long/'.repeat(30)}name.txt`]: Buffer.from('x') }),
      gzip: zlib.gzipSync(DUMP),
      zstd: zstdOf([DUMP, { zeros: 1000 }]),
      multipart: multipartOf({ prod: 'Shop' }, { upload_file_minidump: DUMP }),
      unreal: unrealArchive(),
      'packed unreal': zlib.deflateSync(unrealArchive()),
    },
    exerciseCrash,
  );

export function cabinetSeeds() {
  const content = fixtureBytes('windows/shapes-x64.pdb').subarray(0, 34_000);
  const cabinets = (['stored', 'mszip', 'lzx'] as const).map((method) => [
    method,
    cabinetOf('a.pdb', content, method),
  ]);
  return seedsOf(Object.fromEntries(cabinets), (bytes) => [...readCabinet(sourceOfBytes('a.pd_', bytes))]);
}

export const crashpadSeeds = () => [
  inBundle(`completed/${REPORT}.meta`, new Bytes().u32(1, 1).u64(60, 50, 1).raw('id-7').done(), {
    [`completed/${REPORT}.dmp`]: DUMP,
  }),
  inBundle(
    'metadata',
    new Bytes()
      .raw('DAPC')
      .u32(1, 1, 0, 1)
      .padTo(32)
      .u32(0, 1)
      .u64(50, 60)
      .u32(1, 2, 1)
      .padTo(72)
      .raw('\0id-7\0')
      .done(),
    { [`reports/${REPORT}.dmp`]: DUMP },
  ),
];

export function appleDoubleSeeds() {
  const file = new Bytes().padTo(84).raw('ATTR').padTo(119).u8(2);
  for (const key of ['uuid', 'creation_time']) {
    const name = `org.chromium.crashpad.database.${key}\0`;
    file.u8(0, 0, 1, 0, 0, 0, 0, 2, 0, 0, name.length).raw(name).align(4);
  }
  return [
    inBundle(`pending/._${REPORT}.dmp`, file.padTo(256).raw('50').done(), {
      [`pending/${REPORT}.dmp`]: DUMP,
    }),
  ];
}

const CRASHRPT = `<?xml version="1.0" encoding="UTF-8" ?>
<CrashRpt version="1403">
<AppName>Shop</AppName><AppVersion>4.2</AppVersion><SystemTimeUTC>2024-03-01T10:00:00Z</SystemTimeUTC>
<ExceptionType>6</ExceptionType><ExceptionCode>-1073741819</ExceptionCode><InvParamFile>a.c</InvParamFile>
<ExceptionAddress>0x401234</ExceptionAddress><ExceptionModuleBase>0x400000</ExceptionModuleBase>
<ExceptionModule>C:\\shop.exe</ExceptionModule><ProblemDescription>tea &amp; milk&#x01;</ProblemDescription>
<ScreenshotInfo><Windows><Window left="1" top="2" width="30" height="40" title="Shop" /></Windows></ScreenshotInfo>
<CustomProps><Prop name="Licence" value="trial" /></CustomProps>
<FileList><FileItem name="lost.log" description="Log" error="denied" /></FileList>
</CrashRpt>
`;
const REGISTRY = `<registry>
<k name="HKEY_CURRENT_USER"><k name="Shop"><v name="Size" value="2" />
<v name=""><str value="a" /></v></k></k>
</registry>
`;
const UNREAL = `<?xml version="1.0" encoding="UTF-8"?>
<FGenericCrashContext><RuntimeProperties>
<ProcessId>44</ProcessId><GameName>UE-Shop</GameName><BuildVersion>1.8</BuildVersion><TimeOfCrash>638448840000000000</TimeOfCrash>
<ErrorMessage>Assertion failed: Door &amp;&#65; != nullptr</ErrorMessage>
<CallStack>Shop!AKey::Use() [D:\\Shop\\Key.cpp:21]</CallStack>
<PCallStack>Shop 0x0000000140000000 + 1234 ntdll 0x00007ff800000000 + 51</PCallStack>
<Threads><Thread><CallStack>Shop 0x0000000140000000 + 1234</CallStack><IsCrashed>true</IsCrashed><ThreadID>1</ThreadID><ThreadName>Game</ThreadName></Thread></Threads>
</RuntimeProperties><GameData><Level>Cellar</Level></GameData></FGenericCrashContext>
`;

export const companionSeeds = () => [
  seed('lone crashrpt', CRASHRPT, exerciseCrash),
  seed('lone unreal', UNREAL, exerciseCrash),
  seed(
    'apport core',
    `ProblemType: Crash\nExecutablePath: /bin/shop\nSignal: 11\nCoreDump: base64\n ${zlib.gzipSync(DUMP).toString('base64')}\n`,
    exerciseCrash,
  ),
  inBundle('crashrpt.xml', CRASHRPT, { 'crashdump.dmp': DUMP }),
  inBundle('keys.xml', REGISTRY, { 'crashdump.dmp': DUMP, 'crashrpt.xml': Buffer.from(CRASHRPT) }),
  inBundle('CrashContext.runtime-xml', UNREAL, { 'UEMinidump.dmp': DUMP }),
  inBundle('x.extra', '{"ProductName":"Mail","Version":"9.1","MozCrashReason":"no tea"}', { 'x.dmp': DUMP }),
];
