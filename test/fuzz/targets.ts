// Every parser, with the seeds that reach it. A seed says how a changed copy of it is run.
import { appleDoubleSeeds, archiveSeeds, cabinetSeeds, companionSeeds, crashpadSeeds } from './seeds/bundles';
import { coreSeeds, minidumpSeeds } from './seeds/dumps';
import { locationSeeds, watchSeeds } from './seeds/expressions';
import { documentSeeds, logSeeds, templateSeeds, templatedLogSeeds } from './seeds/logs';
import type { Seed } from './seeds/seed';
import { uploadSeeds } from './seeds/server';
import {
  elfSeeds,
  machoSeeds,
  pdbSeeds,
  peSeeds,
  sectionSeeds,
  sourceIndexSeeds,
  symSeeds,
  unwindSeeds,
  variableSeeds,
} from './seeds/symbols';
import { configSeeds, csvSeeds, triageSeeds } from './seeds/team-files';

interface Target {
  seeds(scratch: string): Seed[] | Promise<Seed[]>;
  isText?: boolean;
  /** The parser leaves it to its caller to name the file. Any other must refuse with an InputError. */
  mayThrowFormatError?: boolean;
  /** Of a long run's time, by default 1. */
  share?: number;
}

export const TARGETS: Record<string, Target> = {
  minidump: { seeds: minidumpSeeds, share: 3 },
  core: { seeds: coreSeeds, share: 2 },
  archive: { seeds: archiveSeeds },
  cabinet: { seeds: cabinetSeeds, mayThrowFormatError: true, share: 0.5 },
  crashpad: { seeds: () => [...crashpadSeeds(), ...appleDoubleSeeds()], share: 0.3 },
  companion: { seeds: companionSeeds, isText: true },
  log: { seeds: logSeeds, isText: true, share: 4 },
  document: { seeds: documentSeeds, isText: true },
  template: { seeds: () => [...templateSeeds(), ...templatedLogSeeds()], isText: true, share: 0.5 },
  sym: { seeds: symSeeds, isText: true, mayThrowFormatError: true },
  elf: { seeds: elfSeeds, mayThrowFormatError: true, share: 4 },
  variables: { seeds: variableSeeds, mayThrowFormatError: true, share: 2 },
  location: { seeds: locationSeeds, mayThrowFormatError: true, share: 0.5 },
  watch: { seeds: watchSeeds, isText: true, share: 0.3 },
  section: { seeds: sectionSeeds, mayThrowFormatError: true, share: 0.5 },
  unwind: { seeds: unwindSeeds, mayThrowFormatError: true, share: 2 },
  macho: { seeds: machoSeeds, mayThrowFormatError: true },
  pe: { seeds: peSeeds, mayThrowFormatError: true, share: 2 },
  pdb: { seeds: pdbSeeds, mayThrowFormatError: true, share: 4 },
  sources: { seeds: sourceIndexSeeds, isText: true, share: 0.3 },
  csv: { seeds: csvSeeds, isText: true },
  config: { seeds: configSeeds, isText: true, share: 0.5 },
  triage: { seeds: triageSeeds, isText: true, share: 0.5 },
  upload: { seeds: uploadSeeds, isText: true },
};
