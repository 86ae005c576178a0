// @ts-check

/** A refusal, from the API or from reading a form. */
export class Problem extends Error {
  /** The API's HTTP status, if it came from there. @type {number | undefined} */
  status;

  /** @param {string} detail @param {string} [field] @param {object[]} [cells] */
  constructor(detail, field, cells) {
    super(detail);
    this.field = field;
    this.cells = cells;
  }
}
