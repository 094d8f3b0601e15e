// A service from which buckets are loaded, as the team's configuration lists it and the editor remembers it.
import * as v from 'valibot';

const text = (description: string): v.GenericSchema<string> =>
  v.pipe(v.string(), v.nonEmpty(), v.description(description));

const url = (description: string): v.GenericSchema<string> =>
  v.pipe(
    v.string(),
    v.regex(
      /^https?:\/\/[^\s/@?#]+(?:\/[^\s?#]*)?$/,
      'give an http or https address without a password or a query',
    ),
    v.check((address) => URL.canParse(address), 'it is not a valid address'),
    v.description(description),
  );

export const REMOTE_SOURCE_SCHEMAS = [
  v.object({
    kind: v.literal('team-server'),
    url: url('The address of "crashscene serve". Each user is asked for a token.'),
  }),
  v.object({
    kind: v.literal('sentry'),
    url: url('Such as https://us.sentry.io, https://de.sentry.io, or that of your own Sentry.'),
    organization: text('The slug of the organization.'),
    project: text('The slug of the project.'),
  }),
  v.object({
    kind: v.literal('socorro'),
    url: url('Such as https://crash-stats.mozilla.org.'),
    product: text('As Socorro spells it, such as "Firefox".'),
  }),
] as const;

export type RemoteSource = v.InferOutput<(typeof REMOTE_SOURCE_SCHEMAS)[number]>;
