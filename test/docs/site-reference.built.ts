import { readdirSync, readFileSync } from "node:fs";
import * as headgate from "headgate/rxjs";
import * as headgateFetch from "headgate/rxjs/fetch";
import * as headgateOperators from "headgate/rxjs/operators";
import * as rxjs from "rxjs";
import * as rxjsFetch from "rxjs/fetch";
import * as rxjsOperators from "rxjs/operators";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { INNER_DEFAULTS } from "../../docs/site/inner-defaults.js";
import { RXJS_OPTIONS } from "../../docs/site/rxjs-options.js";
import config from "../../typedoc.json" with { type: "json" };
import { buildRealSite } from "./site-files.js";

let pages;

beforeAll(async () => {
  const files = [...(await buildRealSite())].filter(([path]) => path.endsWith(".html"));
  pages = new Map(files.map(([path, bytes]) => [path, String(bytes)]));
}, 300_000);

const textOf = (html) =>
  html
    .replace(/<[^>]*>/g, "")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&quot;", '"')
    .replaceAll("&#39;", "'")
    .replace(/\s+/g, " ")
    .trim();

/** The options in a page or a part of one, by name. */
function optionsIn(html) {
  const entries = [...html.matchAll(/<dt>(.*?)<\/dt><dd>(.*?)<\/dd>/gs)].flatMap(([, dt, dd]) => {
    const part = (name) => textOf(new RegExp(`"${name}">(.*?)</div>`, "s").exec(dd)?.[1] ?? "");
    const option = {
      type: textOf(/"type">(.*)/s.exec(dt)?.[1] ?? ""),
      isRequired: dt.includes(">required<"),
      description: part("description"),
      default: part("default").replace("Default: ", ""),
    };
    return [...dt.matchAll(/"option">(.*?)</g)].map(([, name]) => [name, option]);
  });
  return Object.fromEntries(entries);
}

const optionsOf = (name) => optionsIn(pages.get(`functions/${name}.html`));

test("every link within the site leads to a page, and to an anchor that it has", () => {
  const broken = [...pages].flatMap(([path, html]) =>
    [...html.matchAll(/<a [^>]*href="([^":]+)"/g)]
      .map(([, href]) => new URL(href, `file:///${path}`))
      .filter(({ pathname, hash }) => {
        if (!pathname.endsWith(".html")) return false;
        const target = pages.get(pathname.slice(1));
        return !target || (hash && !target.includes(` id="${decodeURIComponent(hash.slice(1))}"`));
      })
      .map(({ pathname, hash }) => `${path} to ${pathname}${hash}`),
  );
  expect(broken).toEqual([]);
});

describe("drop-ins", () => {
  const replaced = (ours, stock) =>
    Object.keys(stock).filter(
      (name) => name !== "default" && name in ours && ours[name] !== stock[name],
    );
  const dropIns = [
    ...replaced(headgate, rxjs).map((name) => ["headgate_rxjs", name, "index/function"]),
    ...replaced(headgateOperators, rxjsOperators)
      .filter((name) => headgateOperators[name] !== headgate[name])
      .map((name) => ["headgate_rxjs_operators", name, "operators"]),
    ...replaced(headgateFetch, rxjsFetch).map((name) => ["headgate_rxjs_fetch", name, "fetch"]),
  ];
  const NEWER_NAMES = {
    "index/function/combineAll": "index/function/combineLatestAll",
    "index/function/exhaust": "index/function/exhaustAll",
    "index/function/flatMap": "index/function/mergeMap",
    "operators/onErrorResumeNext": "index/function/onErrorResumeNextWith",
  };

  test("there are drop-ins to check", () => expect(dropIns.length).toBeGreaterThan(100));

  test.each(dropIns)("%s.%s has a whole function page", (module, name, folder) => {
    const html = pages.get(`functions/${module}.${name}.html`);
    expect(html, "Its comment needs the tag @function").toBeDefined();
    const signature = textOf(/class="tsd-signature".*?<\/div>/s.exec(html)[0]);
    expect(signature).toMatch(new RegExp(`${name}(<.*>)?\\(.*\\): `));
    const summary = textOf(/class="tsd-comment.*?<\/div>/s.exec(html)[0]);
    expect(summary).toMatch(/pause|demand/);
    expect(html.match(/class="tsd-tag-example"/g)).toHaveLength(1);
    const original = NEWER_NAMES[`${folder}/${name}`] ?? `${folder}/${name}`;
    expect(html.match(/(?<=href="https:\/\/rxjs.dev\/api\/)[^"]+/g)).toEqual([original]);
  });

  test("an object type in a signature of RxJS keeps its members", () => {
    expect(textOf(pages.get("functions/headgate_rxjs_fetch.fromFetch.html"))).toContain(
      "init: RequestInit & { selector: (response: Response) => ObservableInput<T> }".replace(
        "&",
        "&amp;",
      ),
    );
  });

  test("no page has eight words in a row from a comment of RxJS", () => {
    const runsOf = (text) => {
      const words = text.toLowerCase().match(/[a-z]+/g) ?? [];
      return words.slice(7).map((_, index) => words.slice(index, index + 8).join(" "));
    };
    const folder = "node_modules/rxjs/dist/types";
    const comments = readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".d.ts"))
      .flatMap((file) => readFileSync(`${folder}/${file}`, "utf8").match(/\/\*\*.*?\*\//gs) ?? []);
    const prose = (comment) => comment.replace(/```.*?```|@link/gs, "");
    const theirs = new Set(comments.map(prose).flatMap(runsOf));
    expect(theirs.size).toBeGreaterThan(10_000);
    const copied = [...pages].flatMap(([path, html]) =>
      runsOf(textOf(html.replace(/<pre>.*?<\/pre>/gs, "")))
        .filter((run) => theirs.has(run))
        .map((run) => `${path}: ${run}`),
    );
    expect(copied).toEqual([]);
  });
});

/** Each exported function, and each method or constructor of an exported type, with its signatures. */
function* callables(program, checker) {
  for (const entryPoint of config.entryPoints) {
    const file = program.getSourceFile(entryPoint);
    const module = /@module (\S+)/.exec(file.text)[1].replaceAll("/", "_");
    const symbol = checker.getSymbolAtLocation(file);
    for (const exported of symbol ? checker.getExportsOfModule(symbol) : []) {
      const isAlias = exported.flags & ts.SymbolFlags.Alias;
      const target = isAlias ? checker.getAliasedSymbol(exported) : exported;
      if (target.declarations[0].getSourceFile().fileName.includes("/node_modules/")) continue;
      const owner = { target, page: `${module}.${exported.name}.html` };
      // A class that is exported only as a type has no constructor or static method to call.
      const isType = pages.has(`interfaces/${owner.page}`);
      const value = isType ? checker.getNeverType() : checker.getTypeOfSymbol(target);
      yield { ...owner, signatures: value.getCallSignatures() };
      yield { ...owner, member: "constructor", signatures: value.getConstructSignatures() };
      if (!(target.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) continue;
      const members = [value, checker.getDeclaredTypeOfSymbol(target)].flatMap((type) =>
        type.getProperties(),
      );
      for (const member of members.filter(isOwnAndPublic)) {
        const signatures = checker.getTypeOfSymbol(member).getNonNullableType().getCallSignatures();
        yield { ...owner, member: member.name, signatures };
      }
    }
  }
}

const isOwnAndPublic = (symbol) =>
  !symbol.name.startsWith("#") &&
  !symbol.getJsDocTags().some(({ name }) => name === "internal") &&
  symbol.declarations?.every((node) => !node.getSourceFile().fileName.includes("/node_modules/"));

describe("options", () => {
  test("every function, method and constructor lists every option that its types allow", () => {
    const { config: json } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
    const { options } = ts.parseJsonConfigFileContent(json, ts.sys, ".");
    const program = ts.createProgram(config.entryPoints, options);
    const checker = program.getTypeChecker();
    const isOptions = (parameter, type) =>
      parameter.name === "options" || /^[\w<]*(Options|Config)\b/.test(checker.typeToString(type));
    const namesIn = (parameter) => {
      const type = checker.getTypeOfSymbol(parameter);
      return (type.isUnion() ? type.types : [type])
        .filter((member) => member.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))
        .filter((member) => isOptions(parameter, member))
        .flatMap((member) => member.getProperties())
        .filter((option) => !option.getJsDocTags().some(({ name }) => name === "internal"))
        .map(({ name }) => name);
    };

    // What two entry points export has its page under one of them.
    const all = [...callables(program, checker)];
    const pageOf = (target) =>
      all
        .filter((other) => other.target === target)
        .flatMap(({ page }) => ["functions", "classes", "interfaces"].map((f) => `${f}/${page}`))
        .find((path) => pages.has(path));

    const missing = [];
    let checked = 0;
    for (const { target, page, member, signatures } of all) {
      const names = signatures
        .filter(
          ({ declaration }) =>
            !declaration ||
            !ts.getJSDocTags(declaration).some((tag) => tag.tagName.text === "internal"),
        )
        .flatMap(({ parameters }) => parameters.flatMap(namesIn));
      if (names.length === 0) continue;
      checked++;
      const sections = (pages.get(pageOf(target)) ?? "").split('<section class="options');
      const id = member ? `${member.toLowerCase()}-options` : "options";
      const listed = optionsIn(sections.filter((html) => html.includes(` id="${id}`)).join());
      const absent = names.filter((name) => !(name in listed));
      missing.push(...absent.map((name) => `${page} ${member ?? ""} ${name}`));
    }
    expect(missing).toEqual([]);
    expect(checked).toBeGreaterThan(100);
  }, 180_000);

  test("every option has a description", () => {
    // These describe the calls that Headgate makes on the client of another package.
    const isOfClient = (path) => /\.(PubsubClient|JetStream(Consumer|Delivery))\./.test(path);
    const bare = [...pages]
      .filter(([path]) => !isOfClient(path))
      .flatMap(([path, html]) =>
        html
          .split('<section class="options')
          .flatMap((section) => Object.entries(optionsIn(section)))
          // A standard option of `fetch` has no type here, and needs no description.
          .filter(([, { type, description }]) => type && !description)
          .map(([name]) => `${path} ${name}`),
      );
    expect(bare).toEqual([]);
  });

  test("an option has its type, its description and its default", () => {
    expect(optionsOf("headgate.asyncMap").concurrency).toEqual({
      type: "number | ConcurrencyLimiter",
      isRequired: false,
      description: expect.stringContaining("tasks"),
      default: "8",
    });
  });

  test.each([
    ["headgate_rxjs.concatMap", "buffer.overflow", { default: '"error"' }],
    ["headgate_rxjs.asyncMap", "buffer.size", { default: "1,000,000" }],
    ["headgate_rxjs.asyncMap", "retry.jitter", { default: "0" }],
    ["headgate.asyncMap", "rateLimit.limiter", { isRequired: false }],
    ["headgate.broadcast", "keepAlive", { type: "boolean" }],
    ["headgate.broadcast", "maxDemand", { default: "1000" }],
    ["headgate.partition", "partition", { isRequired: true }],
    ["headgate_pipeline.startPipeline", "processors.concurrency", { default: "8" }],
    ["headgate_pipeline.startPipeline", "batchers[name].handleBatch", { isRequired: true }],
    ["headgate_pipeline.startPipeline", "transform", { isRequired: false }],
    ["headgate_gorilla.decompress", "timestamps", { type: '"number" | "bigint"' }],
    ["headgate_rxjs.share", "resetOnError", { default: "true" }],
  ])("%s lists %s", (name, option, expected) => {
    expect(optionsOf(name)[option]).toMatchObject(expected);
  });

  test("what is passed whole, such as an input or a signal, is not taken apart", () => {
    const names = Object.keys(optionsOf("headgate_pipeline.startPipeline"));
    expect(names.filter((name) => /^(source|signal)\b/.test(name))).toEqual(["source", "signal"]);
  });

  test("what the site itself says of an option is shown, so none of it is stale", () => {
    const stated = [
      ...Object.entries(INNER_DEFAULTS).flatMap(([name, options]) =>
        Object.entries(options).map(([option, text]) => [name, option, "default", text]),
      ),
      ...Object.entries(RXJS_OPTIONS).flatMap(([name, options]) =>
        Object.entries(options).map(([option, [text]]) => [name, option, "description", text]),
      ),
    ];
    const isShown = ([name, option, part, text]) =>
      [...pages]
        .filter(([path]) => path.endsWith(`.${name === "branch" ? "broadcast" : name}.html`))
        .some(([, html]) => optionsIn(html)[option]?.[part] === text.replaceAll("`", ""));
    expect(stated.filter((entry) => !isShown(entry))).toEqual([]);
  });
});
