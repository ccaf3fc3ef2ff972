/** Lets a number of pieces of work run at once, and the others in the order in which they came. */
export class Places {
  private readonly waiting: (() => void)[] = [];
  private taken = 0;

  constructor(private readonly size: number) {}

  async use<T>(work: () => Promise<T>): Promise<T> {
    if (this.taken < this.size) this.taken++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      // A place that is given up passes straight to the first in line.
      const next = this.waiting.shift();
      if (next) next();
      else this.taken--;
    }
  }
}
