import { statSync } from 'node:fs';
import { BaseSequencer } from 'vitest/node';

/** These wait on timers for much of their time, which others can use. */
const WAITING = /\/(install|jobs|launcher|topology)\b/;
/** The short files of the last project fill the time until the long ones have ended. */
const PROJECTS = ['faults', 'console', 'integration', 'reference', 'unit'];

/** Keeps all workers busy to the end of a run. A file's size stands for its time. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ project, moduleId }) => [
      PROJECTS.indexOf(project.name),
      WAITING.test(moduleId.slice(project.config.root.length)) ? 0 : 1,
      -statSync(moduleId).size,
    ];
    return files.toSorted((a, b) => rank(a).reduce((order, value, i) => order || value - rank(b)[i], 0));
  }
}
