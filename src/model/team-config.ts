// The schema of `.crashscene/config.json`, the rules that a team shares.
import * as v from 'valibot';
import { REMOTE_SOURCE_SCHEMAS } from './remote-source';

export const TEAM_CONFIG_VERSION = 1;

const text = (description: string): v.GenericSchema<string> =>
  v.pipe(v.string(), v.nonEmpty(), v.description(description));

const LogTemplateSchema = v.object({
  name: v.pipe(v.string(), v.description('Shown as the format of the crashes that match.')),
  template: v.pipe(
    v.union([v.string(), v.array(v.string())]),
    v.description(
      'Literal text, or a list of its lines, with %error%, %stack_trace%, %script%, %line%, %any%, %version% and %os%.',
    ),
  ),
});

// Strict, because a rule with a misspelled key would match more frames than its author meant.
const FrameRuleSchema = v.strictObject({
  action: v.pipe(
    v.picklist(['skip', 'skip-above', 'keep']),
    v.description(
      '"skip" passes over the frame, "skip-above" also over all that it called, and "keep" overrides the built-in rules.',
    ),
  ),
  function: v.optional(text('A glob for the function, without arguments: "acme::log::*".')),
  module: v.optional(text('A glob for the file name of the module: "libacme*".')),
  file: v.optional(text('A glob for the end of the source path: "third_party/**".')),
});

const FileFeedSchema = v.object({
  kind: v.literal('files'),
  path: text('A CSV export or a folder of crashes, relative to the folder that holds .crashscene.'),
});

const FeedSchema = v.variant('kind', [FileFeedSchema, ...REMOTE_SOURCE_SCHEMAS]);

export const TeamConfigSchema = v.object({
  version: v.optional(v.literal(TEAM_CONFIG_VERSION), TEAM_CONFIG_VERSION),
  templates: v.optional(v.array(LogTemplateSchema), []),
  frameRules: v.optional(
    v.pipe(
      v.array(
        v.pipe(
          FrameRuleSchema,
          v.check(
            (rule) => (rule.function ?? rule.module ?? rule.file) !== undefined,
            'a rule needs a "function", a "module" or a "file"',
          ),
        ),
      ),
      v.description('Which frames say nothing about a bug. The first rule whose globs all match decides.'),
    ),
    [],
  ),
  signatureDepth: v.optional(
    v.pipe(
      v.number(),
      v.integer(),
      v.minValue(1),
      v.maxValue(32),
      v.description('How many frames make a signature.'),
    ),
    5,
  ),
  minimumVersion: v.optional(
    v.pipe(
      v.string(),
      v.regex(/\d/, 'a version needs a number'),
      v.description('Crashes of older builds are left out. 1.0.0-beta counts as 1.0.0.'),
    ),
  ),
  feeds: v.optional(
    v.pipe(v.array(FeedSchema), v.description('Where the crashes of the team come from.')),
    [],
  ),
  repository: v.optional(
    text('Where issues are kept: "owner/name" on github.com, or a URL. By default, the git remote.'),
  ),
});

export type LogTemplate = v.InferOutput<typeof LogTemplateSchema>;
export type FrameRule = v.InferOutput<typeof FrameRuleSchema>;
export type TeamConfig = v.InferOutput<typeof TeamConfigSchema>;
