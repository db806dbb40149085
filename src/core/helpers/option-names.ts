/** The keys of every member of a union, and of the items of an array. */
type AnyKey<Options> = Options extends readonly (infer Item)[] ? AnyKey<Item> : keyof Options;

/** The objects that an option may be. */
type ObjectAt<Options, Name> = Options extends unknown
  ? Extract<Options[Name & keyof Options], object>
  : never;

/**
 * Every name in `Options`, for use at run time. The value is `true`, or the names within a nested
 * object of options, or `false` for an internal option, which is accepted but never suggested.
 *
 * Spread one list into another only inside a function, since a bundler keeps a top-level spread.
 */
export type OptionNames<Options> = {
  readonly [Name in AnyKey<Options>]: boolean | OptionNames<ObjectAt<Options, Name>>;
};

/** Refuses names that `Options` lacks, which TypeScript itself does only in a literal. */
export type NoOtherNames<Names, Options> = {
  [Name in keyof Names]: Name extends AnyKey<Options>
    ? Names[Name] extends boolean
      ? unknown
      : NoOtherNames<Names[Name], ObjectAt<Options, Name>>
    : never;
};
