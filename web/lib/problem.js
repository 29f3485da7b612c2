/** Why a request failed, or why the page did not send it. */
export class Problem extends Error {
  /**
   * @param {string} detail
   * @param {{status?: number, field?: string}} [about] `status` is 0 when no answer came.
   */
  constructor(detail, { status, field } = {}) {
    super(detail);
    this.status = status;
    this.field = field;
  }

  /**
   * Takes anything thrown. What is no Problem is a fault of the page, and is logged as such.
   * @param {unknown} error
   */
  static from(error) {
    if (error instanceof Problem) return error;
    console.error(error);
    return new Problem(`The page ran into a fault of its own: ${error}`);
  }
}
