/** Reports on standard error every two seconds, so that short runs stay quiet. */
export class Progress {
  private label = "";
  private points = 0;
  private readonly timer = setInterval(() => this.print(), 2000).unref();

  begin(label: string): void {
    this.label = label;
    this.points = 0;
  }

  add(points: number): void {
    this.points += points;
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private print(): void {
    console.error(`${this.label}: ${this.points.toLocaleString("en")} points so far`);
  }
}
