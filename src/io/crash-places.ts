// Where operating systems and crash reporters leave their files.
import os from 'node:os';
import { join } from 'node:path';
import type { Environment } from './proxy';

interface Machine {
  platform: NodeJS.Platform;
  home: string;
  /** The top of the file system, on Linux and macOS. */
  root: string;
  environment: Environment;
}

export interface CrashPlace {
  /** Who writes there, as users know it. */
  writer: string;
  base: string;
  /** The way from `base` to the crashes. `*` is any folder. */
  folders: string[];
  files: RegExp;
  /** The program that crashed, from the file's name or the folders that `*` stood for. */
  program: (file: string, wildcards: string[]) => string | undefined;
  /** What the start of a file must hold, where other reports have the same ending. */
  head?: RegExp;
}

/** Chrome and Electron use the second name on Linux, and Firefox everywhere. */
const DATABASES = ['Crashpad', 'Crash Reports'];
/** Crashpad's folders on Windows and elsewhere, and Breakpad's lack of one. A dump in `new` is unfinished. */
const STAGES = ['reports', 'pending', 'completed', '.'];
/** An application's own folder, its maker's, and where Chromium's kin keep their data on Windows. */
const APPLICATIONS = [['*'], ['*', '*'], ['*', '*', 'User Data']];
const DUMP = /\.[mh]?dmp$/i;

const named = (pattern: RegExp) => (text: string) => pattern.exec(text)?.[1];

export function thisMachine(): Machine {
  return { platform: process.platform, home: os.homedir(), root: '/', environment: process.env };
}

export function crashPlacesOf(machine: Machine): CrashPlace[] {
  if (machine.platform === 'win32') return windowsPlaces(machine);
  return machine.platform === 'darwin' ? macPlaces(machine) : linuxPlaces(machine);
}

function crashpadPlaces(base: string, applications = APPLICATIONS): CrashPlace[] {
  return applications.flatMap((application) =>
    DATABASES.flatMap((database) =>
      STAGES.map((stage) => ({
        writer: 'Crashpad or Breakpad',
        base,
        folders: [...application, database, stage],
        files: DUMP,
        program: (_file: string, wildcards: string[]) => wildcards.at(-1),
      })),
    ),
  );
}

function windowsPlaces({ home, environment }: Machine): CrashPlace[] {
  const local = environment.LOCALAPPDATA || join(home, 'AppData', 'Local');
  const roaming = environment.APPDATA || join(home, 'AppData', 'Roaming');
  const reportPlaces = [local, environment.ProgramData || 'C:\\ProgramData'].flatMap((base) =>
    ['ReportQueue', 'ReportArchive'].map((store): CrashPlace => ({
      writer: 'Windows Error Reporting',
      base,
      folders: ['Microsoft', 'Windows', 'WER', store, '*'],
      files: DUMP,
      // AppCrash_my_app.exe_1a2b…, where the name is cut at 16 characters.
      program: (_file, [report = '']) => named(/^[a-z]+_(.{1,16}?)_[0-9a-f]{20}/i)(report),
    })),
  );
  return [
    {
      writer: 'Windows',
      base: local,
      folders: ['CrashDumps'],
      files: DUMP,
      program: named(/^(.+?)(?:\(\d+\))?\.\d+\.dmp$/i),
    },
    ...reportPlaces,
    {
      writer: 'Unreal Engine',
      base: local,
      folders: ['*', 'Saved', 'Crashes', '*'],
      files: DUMP,
      program: (_file, [game]) => game,
    },
    ...[local, roaming].flatMap((base) => crashpadPlaces(base)),
  ];
}

/** Other applications' containers are left alone, since macOS would ask the user about each. */
function macPlaces({ home, root }: Machine): CrashPlace[] {
  const reportPlaces = [home, root].flatMap((base) =>
    ['.', 'Retired'].map((age): CrashPlace => ({
      writer: 'macOS',
      base,
      folders: ['Library', 'Logs', 'DiagnosticReports', age],
      files: /\.(?:ips|crash)$/,
      program: named(/^(.+)[-_]\d{4}-\d\d-\d\d-\d{6}/),
      // Types 109 and 309 are crashes. Others tell of memory pressure, energy or usage.
      head: /"bug_type" ?: ?"[13]09"|^Process:/m,
    })),
  );
  return [...reportPlaces, ...crashpadPlaces(join(home, 'Library', 'Application Support'))];
}

function linuxPlaces({ home, root, environment }: Machine): CrashPlace[] {
  const system = (writer: string, folder: string, files: RegExp, program: RegExp): CrashPlace => ({
    writer,
    base: root,
    folders: folder.split('/'),
    files,
    program: named(program),
  });
  return [
    // apport spells the program's path with underscores.
    system('apport', 'var/crash', /\.crash$/, /^(?:.*_(?:s?bin|libexec)_)?(.+?)(?:\.\d+)?\.crash$/),
    system('apport', 'var/lib/apport/coredump', /^core\./, /^core\.(?:.*_(?:s?bin|libexec)_)?(.+?)\.\d+\./),
    system('systemd-coredump', 'var/lib/systemd/coredump', /^core\./, /^core\.(.+?)\.\d+\.[0-9a-f]{32}\./),
    ...crashpadPlaces(environment.XDG_CONFIG_HOME || join(home, '.config')),
    ...crashpadPlaces(join(home, '.mozilla'), [['*']]),
    ...crashpadPlaces(join(home, '.var', 'app'), [
      ['*', 'config', '*'],
      ['*', 'config', '*', '*'],
    ]),
    ...crashpadPlaces(join(home, 'snap'), [
      ['*', 'common', '*'],
      ['*', 'current', '.config', '*'],
    ]),
  ];
}
