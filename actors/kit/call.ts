/** A request that one actor answers for others. Arguments and results are plain data. */
export interface Call<Args, Result> {
  readonly name: string;
  /** Never set: it only carries the types. */
  readonly signature?: (args: Args) => Result;
}

export function defineCall<Args, Result>(name: string): Call<Args, Result> {
  return { name };
}
