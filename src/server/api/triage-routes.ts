import { parseIssueLink } from '../../github/issue-link';
import type { Grouping } from '../../model/bucket';
import * as api from '../../model/server-api';
import {
  applyChange,
  mergeBuckets,
  recordIssueStates,
  unmergeBuckets,
} from '../../triage/store/triage-edits';
import { BucketView } from '../buckets/bucket-view';
import type { Group } from '../buckets/groupings';
import type { TeamState } from '../buckets/team-state';
import { jsonReply } from '../json-reply';
import { Refusal } from '../refusal';
import { listedToApi } from './bucket-routes';
import { bucketIn, viewFor } from './queries';
import { route } from './route';

export const TRIAGE_ROUTES = [
  route({
    name: 'changeTriage',
    method: 'patch',
    path: '/buckets/{id}/triage',
    summary:
      'Change the triage and the issue links. A field that is absent stays, and an empty one is cleared',
    query: api.GroupingQuerySchema,
    body: api.TriageRequestSchema,
    reply: api.BucketSchema,
    conflict: api.ConflictSchema,
    async handle({ services: { state }, query: { by }, path: { id }, body }) {
      const { revision, fixed_in: fixedIn, ...change } = body;
      const invalid = change.link?.find((link) => parseIssueLink(link) === undefined);
      if (invalid !== undefined)
        throw new Refusal(400, `"${invalid}" is neither the number of an issue nor a URL.`);
      let isStale = false;
      await state.refreshGroups(by, [id]);
      await state.editTriage((book) => {
        const group = groupIn(state, by, id);
        isStale = state.revisionOf(group) !== revision;
        if (!isStale) applyChange(book, group, { ...change, fixedIn });
      });
      const bucket = await bucketNow(state, by, id);
      return isStale
        ? jsonReply({ error: 'Someone else has changed this bucket since it was read.', bucket }, 409)
        : bucket;
    },
  }),

  route({
    name: 'mergeBuckets',
    method: 'post',
    path: '/buckets/{id}/merge',
    summary: 'Merge other buckets into this one',
    query: api.GroupingQuerySchema,
    body: api.MergeRequestSchema,
    reply: api.BucketSchema,
    async handle({ services: { state }, query: { by }, path: { id }, body }) {
      await state.refreshGroups(by, [id, ...body.buckets]);
      await state.editTriage((book) => {
        const sources = body.buckets
          .filter((other) => other !== id)
          .map((other) => groupIn(state, by, other));
        mergeBuckets(book, sources, groupIn(state, by, id));
      });
      return bucketNow(state, by, id);
    },
  }),

  route({
    name: 'unmergeBuckets',
    method: 'delete',
    path: '/buckets/{id}/merge',
    summary: 'Undo the merges into this bucket',
    query: api.GroupingQuerySchema,
    reply: api.BucketSchema,
    async handle({ services: { state }, query: { by }, path: { id } }) {
      await state.refreshGroups(by, [id]);
      await state.editTriage((book) => unmergeBuckets(book, groupIn(state, by, id)));
      return bucketNow(state, by, id);
    },
  }),

  route({
    name: 'recordIssueStates',
    method: 'put',
    path: '/issues',
    summary: 'Record the states of linked issues. The server itself asks no tracker',
    body: api.IssueStatesRequestSchema,
    async handle({ services: { state }, body }) {
      await state.editTriage((book) => {
        const issues = body.issues.flatMap(({ link, title, state, state_reason: stateReason }) =>
          book.issues([link]).map((issue) => ({ ...issue, title, state, stateReason })),
        );
        recordIssueStates(book.file, issues);
      });
    },
  }),
];

function groupIn(state: TeamState, grouping: Grouping, id: string | undefined): Group {
  return bucketIn(new BucketView(state, { grouping, filter: {} }), id).group;
}

async function bucketNow(state: TeamState, by: Grouping, id: string | undefined): Promise<api.ApiBucket> {
  const view = await viewFor(state, { by }, { wanted: [id] });
  return listedToApi(state, view, bucketIn(view, id));
}
