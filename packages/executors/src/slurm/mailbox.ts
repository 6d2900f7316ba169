import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Deserializer, Serializer } from 'node:v8';
import type { WorkerRecipe } from '@motes/core';
import type { Reply } from '../shared.js';
import { unlessGone, writeWhole } from './files.js';

/** The file `setup`. */
export interface Briefing extends WorkerRecipe {
  readonly patience: number;
}

/** A fault is an error that was not meant for the user. */
export type Answer<Result> = (Reply<Result> | { readonly fault: string }) & {
  readonly element: string;
  readonly cpuSeconds: number;
};

/** `7.task` waits, `7.task@120_3` is being run by element 3 of array 120, and `7.answer` is done. */
export interface Letter {
  readonly name: string;
  readonly id: number;
  readonly answered: boolean;
  readonly holder?: string;
}

const LETTER = /^(\d+)\.(?:(answer)|task(?:@([\d_]+))?)$/;

/** Looks often while things happen, and spares the file server while they do not. */
export const pauseAfter = (quietMilliseconds: number): number => Math.min(1000, 10 + quietMilliseconds / 10);

/** The seconds between two pulses of the coordinator, and between two looks at them. */
export const pulseSeconds = (patience: number): number => Math.min(5, patience / 5);

/**
 * A folder through which a coordinator and its workers pass tasks. Every step is one rename, so it needs no lock.
 * News is found by listing the folder, which makes NFS ask its server; a test for one file may be answered from a cache.
 */
export class Mailbox {
  constructor(readonly path: string) {}

  /** In the format in which threads pass values, so that both see the same. */
  write(name: string, value: unknown): void {
    const serializer = new Serializer();
    serializer.writeHeader();
    serializer.writeValue(value);
    writeWhole(join(this.path, name), serializer.releaseBuffer());
  }

  /** Undefined if there is no such file. */
  read<Value>(name: string): Value | undefined {
    const bytes = unlessGone(() => readFileSync(join(this.path, name)));
    if (!bytes) return undefined;
    const deserializer = new Deserializer(bytes);
    deserializer.readHeader();
    return deserializer.readValue();
  }

  /** The oldest first. */
  letters(): Letter[] {
    return readdirSync(this.path)
      .map((name) => LETTER.exec(name))
      .filter((match) => match !== null)
      .map(([name, id, answer, holder]) => ({ name, id: Number(id), answered: answer !== undefined, holder }))
      .sort((a, b) => a.id - b.id);
  }

  post(id: number, task: unknown): void {
    this.write(`${id}.task`, { task });
  }

  /** Takes the task that the element held before it was requeued, or else the oldest that waits. */
  take(element: string): { readonly letter: Letter; readonly task: unknown } | undefined {
    const letters = this.letters();
    const held = letters.filter(({ holder }) => holder === element);
    for (const letter of [...held, ...letters.filter(({ answered, holder }) => !answered && !holder)]) {
      const name = `${letter.id}.task@${element}`;
      // Reading shows who won, since NFS may report a rename as failed that was not.
      this.move(letter.name, name);
      const content = this.read<{ task: unknown }>(name);
      if (content) return { letter: { ...letter, name, holder: element }, task: content.task };
    }
    return undefined;
  }

  answer(letter: Letter, answer: Answer<unknown>): void {
    this.write(`${letter.id}.answer`, answer);
    this.discard(letter);
  }

  /** Offers a held task to all again. If its holder answers after all, the two answers are the same. */
  release({ name, id }: Letter): void {
    this.move(name, `${id}.task`);
  }

  discard({ name }: Letter): void {
    unlessGone(() => rmSync(join(this.path, name), { force: true }));
  }

  private move(from: string, to: string): void {
    unlessGone(() => renameSync(join(this.path, from), join(this.path, to)));
  }
}
