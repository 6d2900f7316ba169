/** `time` and `path` head columns of a simulation. */
const RESERVED = /^(t|time|path|dt|dW.*|if|then|else|in|and|or|not|pi|inf|Inf)$/;

/** Gives out names that clash neither with the language nor with any id of the file. */
export class Names {
  private readonly taken: Set<string>;
  private readonly renamed = new Map<string, string>();

  constructor(ids: readonly string[], notes: string[]) {
    this.taken = new Set(ids);
    for (const id of ids.filter((each) => RESERVED.test(each))) {
      this.renamed.set(id, this.fresh(id));
      notes.push(`"${id}" is a word of the model language, so it is called "${this.of(id)}".`);
    }
  }

  of(id: string): string {
    return this.renamed.get(id) ?? id;
  }

  fresh(wish: string): string {
    const stem = wish.startsWith('dW') ? `_${wish}` : RESERVED.test(wish) ? `${wish}_` : wish;
    let name = stem;
    for (let k = 2; this.taken.has(name); k++) name = `${stem}_${k}`;
    this.taken.add(name);
    return name;
  }
}
