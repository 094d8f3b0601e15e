// A link is the text that identifies an issue: its URL where that is known, or else `#123` or a tracker's key.
import type { Issue } from '../model/bucket';
import { GITHUB_ORIGIN, parseRepository, repositoryUrl, type Repository } from './repository-address';

export interface IssueAddress extends Repository {
  number: number;
}

const ISSUE_URL = /^(https?:\/\/[^/]+\/[^/]+\/[^/]+)\/(?:issues|pull)\/(\d{1,10})(?:[/?#].*)?$/i;
const LONGEST_LINK = 2000;

/** The one spelling of `123`, `#123`, `owner/name#123`, `APP-7` or a URL. Undefined for anything else. */
export function parseIssueLink(text: string, repository?: Repository): string | undefined {
  const link = text.trim();
  if (link.length > LONGEST_LINK) return undefined;
  const address = issueAddress(link);
  if (address) return issueUrl(address);
  const number = /^(?:#|GH-)?([1-9]\d{0,9})(?:[.,]0+)?$/i.exec(link)?.[1];
  if (number) return repository ? issueUrl({ ...repository, number: Number(number) }) : `#${number}`;
  const other = /^([\w-][\w.-]*\/[\w.-]+)#(\d{1,10})$/.exec(link);
  if (other) return parseIssueLink(`${repository?.origin ?? GITHUB_ORIGIN}/${other[1]}/issues/${other[2]}`);
  if (/^https?:\/\/\S+$/i.test(link) && URL.canParse(link)) return new URL(link).href;
  return /^[A-Z][A-Z\d]+-\d+$/.test(link) ? link : undefined;
}

/** Undefined for a link that is not shaped like one to GitHub. */
export function issueAddress(link: string): IssueAddress | undefined {
  const [, base, number] = ISSUE_URL.exec(link) ?? [];
  const repository = base === undefined ? undefined : parseRepository(base);
  return repository && { ...repository, number: Number(number) };
}

export function issueUrl(address: IssueAddress): string {
  return `${repositoryUrl(address)}/issues/${address.number}`;
}

/** GitHub ignores the case of names, so two links are the same issue if their keys are equal. */
export function issueKey(link: string): string {
  return link.toLowerCase();
}

export function describeIssue(link: string, repository?: Repository): Issue {
  if (!/^https?:\/\//.test(link)) return { link, label: link };
  const address = issueAddress(link);
  if (!address)
    return {
      link,
      url: link,
      label:
        link
          .split(/[/=]/)
          .findLast(Boolean)
          ?.match(/[\w-]+/g)
          ?.find((word) => /\d/.test(word)) ?? 'link',
    };
  const isOwn = !repository || issueKey(repositoryUrl(address)) === issueKey(repositoryUrl(repository));
  return { link, url: link, label: `${isOwn ? '' : `${address.owner}/${address.name}`}#${address.number}` };
}
