/** A running vote among the last few choices. */
export class Ballot<Choice> {
  private readonly recent: Choice[] = [];
  private winner: Choice | undefined;

  constructor(private readonly size: number) {}

  /** Adds a vote and returns the winner. A tie keeps the current winner; among others, the latest vote wins it. */
  cast(choice: Choice): Choice {
    const { recent } = this;
    if (recent.push(choice) > this.size) recent.shift();
    let winner = this.winner === undefined ? choice : this.winner;
    let most = this.votesFor(winner);
    for (let i = recent.length - 1; i >= 0 && 2 * most < recent.length; i--) {
      const votes = this.votesFor(recent[i]);
      if (votes > most) [winner, most] = [recent[i], votes];
    }
    this.winner = winner;
    return winner;
  }

  private votesFor(choice: Choice): number {
    let votes = 0;
    for (const vote of this.recent) if (vote === choice) votes++;
    return votes;
  }
}
