import type { Step } from '../core/plan/plan.js';

/** Steps one after another, where an inner list of lists runs side by side. */
export type Sequence = (Step | Sequence[])[];

export function stepsIn(sequence: Sequence): Step[] {
  return sequence.flatMap((item) => (Array.isArray(item) ? item.flatMap(stepsIn) : item));
}

/** The most steps that can run at the same moment, counting only those for which `counts` is true. */
export function widthOf(sequence: Sequence, counts: (step: Step) => boolean): number {
  const sum = (branches: Sequence[]): number => branches.reduce((total, each) => total + widthOf(each, counts), 0);
  return Math.max(0, ...sequence.map((item) => (Array.isArray(item) ? sum(item) : Number(counts(item)))));
}

/** Whether each step waits for its ancestors and for nothing else. `before` are the steps that end before the sequence starts. */
export function isExact(sequence: Sequence, before: Step[] = []): boolean {
  return sequence.every((item, at) => {
    const ended = [...before, ...stepsIn(sequence.slice(0, at))];
    if (Array.isArray(item)) return item.every((branch) => isExact(branch, ended));
    // Each step that has ended is an ancestor if it is the parent of this step, or of another that has ended.
    return ended.every(({ name }) => [item, ...ended].some(({ parents }) => parents.includes(name)));
  });
}

/**
 * Folds the graph into sequences and parallel branches (a series-parallel graph), which is what Parallel states can
 * express. Where branches cross, a step waits for more than its ancestors, never for less.
 */
export function arrange(steps: Step[]): Sequence {
  if (steps.length <= 1) return steps;
  const groups = connectedGroups(steps);
  if (groups.length > 1) return [groups.map(arrange)];

  const roots = steps.filter((step) => !steps.some(({ name }) => step.parents.includes(name)));
  const leaves = steps.filter(({ name }) => !steps.some(({ parents }) => parents.includes(name)));
  const without = (some: Step[]): Step[] => steps.filter((step) => !some.includes(step));
  return roots.length <= leaves.length
    ? [...arrange(roots), ...arrange(without(roots))]
    : [...arrange(without(leaves)), ...arrange(leaves)];
}

function connectedGroups(steps: Step[]): Step[][] {
  const groups: Step[][] = [];
  const left = new Set(steps);
  for (const first of left) {
    const group = new Set([first]);
    for (const member of group) {
      left.delete(member);
      for (const other of left)
        if (other.parents.includes(member.name) || member.parents.includes(other.name)) group.add(other);
    }
    groups.push(steps.filter((step) => group.has(step)));
  }
  return groups;
}
