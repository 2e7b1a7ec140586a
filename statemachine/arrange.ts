import type { Step } from '../core/project/plan.js';

/** Steps one after another, where an inner list of lists runs side by side. */
export type Sequence = (Step | Sequence[])[];

/**
 * Folds the graph into sequences and parallel branches, which is all that a state machine can express. Unrelated steps
 * never wait for each other. Where branches cross, a step may wait for more than its parents, never for less.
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
