import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { crashPlacesOf } from '../../src/io/crash-places';
import { findCrashFiles } from '../../src/io/find-crash-files';
import { scratchFolder } from '../support/scratch';

const BOOT = '0123456789abcdef0123456789abcdef';

/** `files` are written from the newest to the oldest. */
function find(
  platform: NodeJS.Platform,
  files: Record<string, string>,
  variables: Record<string, string> = {},
) {
  const root = scratchFolder(files);
  Object.keys(files).forEach((name, age) => fs.utimesSync(path.join(root, name), 1e9, 1e9 - age));
  const environment = Object.fromEntries(
    Object.entries(variables).map(([name, to]) => [name, path.join(root, to)]),
  );
  const places = crashPlacesOf({ platform, root, home: path.join(root, 'home'), environment });
  return findCrashFiles(places).map(({ program, writer }) => `${program}, by ${writer}`);
}

const crashes = (...names: string[]) => Object.fromEntries(names.map((name) => [name, 'crash']));

it('finds the crashes of Linux, the newest first', () => {
  const files = crashes(
    'home/.config/Code/Crashpad/completed/a.dmp',
    `var/lib/systemd/coredump/core.my.app.1000.${BOOT}.4242.1700000000000000.zst`,
    'home/.config/BraveSoftware/Brave-Browser/Crash Reports/pending/b.dmp',
    'var/crash/_usr_bin_my_tool.1000.crash',
    'var/lib/apport/coredump/core._usr_sbin_daemon.0.01234567-89ab-cdef-0123-456789abcdef.77.1234',
    'home/.mozilla/firefox/Crash Reports/pending/c.dmp',
    'home/.var/app/org.example.Chat/config/Chat/Crashpad/pending/d.dmp',
    'home/snap/notes/current/.config/Notes/Crashpad/pending/e.dmp',
  );
  expect(find('linux', files)).toEqual([
    'Code, by Crashpad or Breakpad',
    'my.app, by systemd-coredump',
    'Brave-Browser, by Crashpad or Breakpad',
    'my_tool, by apport',
    'daemon, by apport',
    'firefox, by Crashpad or Breakpad',
    'Chat, by Crashpad or Breakpad',
    'Notes, by Crashpad or Breakpad',
  ]);
});

it('passes over bookkeeping, unfinished dumps and empty files', () => {
  const files = crashes(
    'config/App/Crashpad/settings.dat',
    'config/App/Crashpad/new/a.dmp',
    'config/App/Crashpad/pending/b.meta',
    'config/App/Crashpad/pending/b.dmp',
    'config/App/exports/database.dmp',
    'var/crash/_usr_bin_tool.1000.uploaded',
  );
  const empty = { 'config/App/Crashpad/pending/c.dmp': '' };
  expect(find('linux', { ...files, ...empty }, { XDG_CONFIG_HOME: 'config' })).toEqual([
    'App, by Crashpad or Breakpad',
  ]);
});

it('finds the crashes of Windows', () => {
  const files = crashes(
    'local/CrashDumps/game.exe.1234.dmp',
    'local/CrashDumps/game.exe(1).1234.dmp',
    `data/Microsoft/Windows/WER/ReportQueue/AppCrash_my_app.exe_${BOOT}_0000_cab_1/memory.hdmp`,
    'local/Google/Chrome/User Data/Crashpad/reports/a.dmp',
    'home/AppData/Roaming/Code/Crashpad/reports/b.dmp',
    'local/Shooter/Saved/Crashes/UECC-Windows-01/UEMinidump.dmp',
  );
  expect(find('win32', files, { LOCALAPPDATA: 'local', ProgramData: 'data' })).toEqual([
    'game.exe, by Windows',
    'game.exe, by Windows',
    'my_app.exe, by Windows Error Reporting',
    'Chrome, by Crashpad or Breakpad',
    'Code, by Crashpad or Breakpad',
    'Shooter, by Unreal Engine',
  ]);
});

it("finds the crashes among macOS's reports", () => {
  const reports = 'Library/Logs/DiagnosticReports';
  const files = {
    [`home/${reports}/My App-2026-01-31-101500.ips`]: '{"app_name":"My App","bug_type":"309"}\n{}',
    [`${reports}/JetsamEvent-2026-01-31-101400.ips`]: '{"bug_type":"298"}\n{}',
    [`${reports}/Retired/daemon_2020-05-01-080000_mini.crash`]: 'Process:  daemon [77]\n',
    ...crashes('home/Library/Application Support/Google/Chrome/Crashpad/completed/a.dmp'),
  };
  expect(find('darwin', files)).toEqual([
    'My App, by macOS',
    'daemon, by macOS',
    'Chrome, by Crashpad or Breakpad',
  ]);
});
