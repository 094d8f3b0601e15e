// What optimising compilers record of a call, from which an argument is recovered after its register was reused.
import { LIMITS } from '../../io/limits';
import type { CodePoint } from './activation';
import { AT, TAG } from './constants';
import type { Entry } from './entry';
import { registerOf } from './location';
import { linkageNameOf, ownName } from './names';
import { rangesOf } from './ranges';

export function callSiteAt(holder: Entry, returnAddress: number): Entry | undefined {
  return callSitesOf(holder).find(
    (site) =>
      !isTailCall(site) && (site.address(AT.call_return_pc) ?? site.address(AT.low_pc)) === returnAddress,
  );
}

/** The entry of the argument in a register, or of the one for a parameter. */
export function argumentOf(site: Entry, place: number | Entry): Entry | undefined {
  return site.children().find((argument) => {
    if (typeof place !== 'number')
      return place.is(argument.reference(AT.call_parameter) ?? argument.reference(AT.abstract_origin));
    const location = argument.bytes(AT.location);
    return location?.length && registerOf(location) === place;
  });
}

/** For a call through a pointer, the attribute that computes it. */
export function targetOf(site: Entry): number | undefined {
  return [AT.call_target, AT.GNU_call_site_target].find((name) => site.has(name));
}

/** Compilers list first the part of a function where it is entered. */
export function entryAddress(holder: Entry): number | undefined {
  return rangesOf(holder)[0]?.start;
}

/**
 * Whether the site's arguments are those that the function got. A tail call leaves no frame, so the site may
 * have called another function, or this one may have been entered again since.
 */
export function callsOnly(site: Entry, point: CodePoint, isComputedTarget: boolean): boolean {
  const origin = originOf(site);
  const isCalled = isComputedTarget || (origin !== undefined && isFunctionAt(origin, point));
  return isCalled && !mayTailCallItself(point);
}

function isFunctionAt(origin: Entry, { program, holder }: CodePoint): boolean {
  const [start, originStart] = [entryAddress(holder), entryAddress(origin)];
  if (start === undefined || originStart !== undefined) return start === originStart;
  // A copy or part such as `f.part.0` has the name of `f` in DWARF, but other arguments.
  if (program.symbolAt(start)?.includes('.')) return false;
  if (!holder.holderOf(AT.external)) return [...holder.lineage()].some((entry) => entry.is(origin));
  const [name, originName] = [holder, origin].map((entry) => linkageNameOf(entry) ?? ownName(entry));
  return name !== undefined && name === originName;
}

function mayTailCallItself({ program, holder }: CodePoint): boolean {
  const reached = [holder];
  for (const caller of reached) {
    for (const site of callSitesOf(caller).filter(isTailCall)) {
      const origin = originOf(site);
      const isElsewhere = origin?.holderOf(AT.external) && entryAddress(origin) === undefined;
      const callee = origin && isElsewhere ? program.definitions.find(origin) : origin;
      const start = callee && entryAddress(callee);
      if (!callee || start === undefined || start === entryAddress(holder)) return true;
      if (!reached.some((known) => known.is(callee))) reached.push(callee);
      if (reached.length > LIMITS.nesting) return true;
    }
  }
  return false;
}

function callSitesOf(holder: Entry): Entry[] {
  const sites = [];
  for (const { entry } of holder.descendants())
    if (entry.tag === TAG.call_site || entry.tag === TAG.GNU_call_site) sites.push(entry);
  return sites;
}

function originOf(site: Entry): Entry | undefined {
  return site.reference(AT.call_origin) ?? site.reference(AT.abstract_origin);
}

function isTailCall(site: Entry): boolean {
  return site.has(AT.call_tail_call) || site.has(AT.GNU_tail_call);
}
