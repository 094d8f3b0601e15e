// The schema of `.crashscene/config.json`, the rules that a team shares.
import * as v from 'valibot';

export const TEAM_CONFIG_VERSION = 1;

const LogTemplateSchema = v.object({
  name: v.pipe(v.string(), v.description('Shown as the format of the crashes that match.')),
  template: v.pipe(
    v.union([v.string(), v.array(v.string())]),
    v.description(
      'Literal text, or a list of its lines, with %error%, %stack_trace%, %script%, %line%, %any%, %version% and %os%.',
    ),
  ),
});

export const TeamConfigSchema = v.object({
  version: v.optional(v.literal(TEAM_CONFIG_VERSION), TEAM_CONFIG_VERSION),
  templates: v.optional(v.array(LogTemplateSchema), []),
});

export type LogTemplate = v.InferOutput<typeof LogTemplateSchema>;
export type TeamConfig = v.InferOutput<typeof TeamConfigSchema>;
