// Records Spark's answers to the cases that have none yet, then shows where ours differ.
// Usage: npm run sql:record -- [--all] [CASE_FILE_NAME...]
import { parseArgs } from 'node:util';
import type { Answer } from './answers.js';
import { withOwnEngine } from './ask-duckdb.js';
import { withSpark } from './ask-spark.js';
import { caseFiles, readCases, readRecording, replay, writeRecording } from './cases.js';

const { values, positionals } = parseArgs({ options: { all: { type: 'boolean' } }, allowPositionals: true });
const names = positionals.length > 0 ? positionals : caseFiles();

await withSpark(async (ask) => {
  for (const name of names) {
    const known = values.all ? new Map<string, Answer[]>() : readRecording(name);
    const recording = new Map<string, Answer[]>();
    for (const { title, questions } of readCases(name)) {
      const answers = known.get(title) ?? [];
      for (const question of questions.slice(answers.length)) {
        const answer = await ask(question);
        if ('error' in answer) console.log(`note   ${title}\n       Spark fails: ${answer.error.slice(0, 100)}`);
        answers.push(answer);
      }
      recording.set(title, answers);
    }
    writeRecording(name, recording);
  }
});

await withOwnEngine(async (ask) => {
  for (const name of names) {
    const [cases, recording] = [readCases(name), readRecording(name)];
    let agreed = 0;
    for (const each of cases) {
      const wrong = await replay(each, recording.get(each.title), ask);
      if (wrong) console.log(`WRONG  ${each.title}\n${wrong.replace(/^/gm, '       ')}`);
      else agreed++;
    }
    console.log(`${name}: ${agreed} of ${cases.length} cases agree`);
    if (agreed < cases.length) process.exitCode = 1;
  }
});
