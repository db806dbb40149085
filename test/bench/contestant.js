// Measures one contestant, and prints its figure.
const [suite, key, name] = process.argv.slice(2);
const { default: benchmarks } = await import(`./suites/${suite}.js`);
console.log(JSON.stringify(await benchmarks[key].contestants[name]()));
